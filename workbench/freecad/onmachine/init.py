"""FreeCAD imports this at start-up. That loads the package, which later versions require of any
module that a document's objects come from."""
