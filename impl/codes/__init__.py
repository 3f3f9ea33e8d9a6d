"""A code with all its forms, and the names that users call codes by."""

from dkproof.impl.codes.code import Code
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.impl.codes.names import load_code
from dkproof.impl.codes.paper_code import PaperCode
from dkproof.impl.codes.table_code import TableCode

__all__ = ["Code", "FunctionCode", "PaperCode", "TableCode", "load_code"]
