"""Compiled from cython_ext/. The .pxd files there are the contracts; the .pyi files here give the types."""
