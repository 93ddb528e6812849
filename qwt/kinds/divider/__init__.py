"""The kind `divider`: a conical power divider, with a match at its central port."""

from qwt.kinds.divider.keys import Divider
from qwt.kinds.divider.report import describe
from qwt.kinds.divider.synthesis import blocks, synthesise
from qwt.kinds.kind import Kind, as_asked

KIND = Kind(Divider, synthesise, describe, blocks, solve_more=as_asked)
