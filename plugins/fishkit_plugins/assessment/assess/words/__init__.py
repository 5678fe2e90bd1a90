"""The answer as it is read: its sentences, figures and sheet."""
