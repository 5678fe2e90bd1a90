"""How the advice has changed since an earlier assessment."""
