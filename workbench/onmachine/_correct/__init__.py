"""Control-surface correction: a solid that comes out as designed when it is cut."""
