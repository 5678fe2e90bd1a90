"""The advice sheet as a Word document."""
