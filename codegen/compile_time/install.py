"""Hands the front end what it needs to run checked code, which it may not import."""

from codegen.compile_time.constants import evaluate_constant
from codegen.compile_time.macro_calls import MacroInterpreter
from queries.hir.constant_values import install_constant_evaluator
from queries.macros.checked_code import install_interpreter


def install_back_end() -> None:
    install_interpreter(MacroInterpreter)
    install_constant_evaluator(evaluate_constant)
