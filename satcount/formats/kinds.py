"""How a file that stands for a formula is told by its start. Anything else is DIMACS."""

import re

CIRCUIT_KIND = b"satcount circuit\n"

NNF = re.compile(rb"(?:\s++|c[^\n]*+)*+(?:(?P<header>nnf)[ \t]|[oatf][ \t]+\d+[ \t]+0[ \t]*+(?:\n|$))")
UVL = re.compile(rb"(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:namespace|include|imports|features)\b", re.DOTALL)
