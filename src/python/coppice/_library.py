"""The declarations of include/coppice/, for ctypes."""
import ctypes
import os
from ctypes import CFUNCTYPE, POINTER, Structure
from ctypes import c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .errors import UsageError

FOLDER = Path(__file__).resolve().parent
THEORY_ABI = 1
NONE = -1
INFINITY = 2**63 - 1
STATUSES = ("unknown", "feasible", "optimal", "infeasible", "unbounded")
KINDS = ("continuous", "integer", "semicontinuous", "semiinteger", "real")
BELOW, AT_MOST, EQUAL, AT_LEAST, ABOVE = range(5)
MEMBER_KINDS = ("row", "lower", "upper", "integrality", "semi", "sos", "atom", "other")

# A letter for each type. Arrays travel as addresses or as bytes, so they are plain pointers.
_TYPES: dict[str, Any] = {
    "p": c_void_p, "s": c_char_p, "i": c_int, "l": c_int64, "z": c_size_t, "d": c_double,
    "b": c_bool, "v": None, "D": POINTER(c_double),
}


def _fields(members: str) -> list[tuple[str, Any]]:
    pairs = (member.split(":") for member in members.split())
    return [(name, _TYPES[letter]) for name, letter in pairs]


class Summary(Structure):
    _fields_ = _fields(
        "name:s variables:i integers:i constraints:i atoms:i nonzeros:l sense:i rows:i sets:i "
        "functions:i row_nonzeros:l constant:d exact:b has_objective:b format:s")


class Progress(Structure):
    _fields_ = _fields(
        "seconds:d nodes:l open_nodes:l bound:d objective:d gap:d busy_workers:i workers:i "
        "improved:b source:s")


class Result(Structure):
    _fields_ = _fields(
        "status:i reason:s objective:d bound:d gap:d objective_text:s values:p nodes:l seconds:d "
        "workers:i simulated:b solutions:i solutions_proved:b activities:p duals:p "
        "reduced_costs:p")


class Tally(Structure):
    _fields_ = _fields("name:s calls:l successes:l seconds:d")


class Member(Structure):
    _fields_ = _fields("kind:i index:i name:s text:s")


class Explanation(Structure):
    _fields_ = _fields("status:i irreducible:b reason:s size:i members:p solves:l seconds:d")


class Argument(Structure):
    _fields_ = _fields("var:i offset:l")


class Atom(Structure):
    _fields_ = _fields("symbol:s result:i arity:i arguments:p")


class Symbol(Structure):
    _fields_ = _fields("name:s arity:i predicate:b")


class Theory(Structure):
    _fields_ = _fields(
        "abi:i name:s symbols:p symbol_count:i data:p create:p destroy:p notify:p propagate:p "
        "explain:p backtrack:p judge:p")


_TYPES.update(S=POINTER(Summary), R=POINTER(Result), E=POINTER(Explanation), A=Atom)


def callback(signature: str) -> Any:
    """The type of a C function, from the letters of its result and of its parameters."""
    return CFUNCTYPE(*(_TYPES[letter] for letter in signature))


# NAME:LETTERS declares coppice_NAME, by the letter of its result and those of its parameters.
_BRIEF = """
    version:s create:p message:sp set_option:ipss get_option:ipsp has_script:bp
    add_variable:ipsiddp add_variables:ipippppp add_row:ipsippdd add_indicator:ipsibippdd
    add_rows:ipipppppp add_rows_by_column:ipipppppp add_sos:ipsiipp set_objective:ipiippd
    set_bounds:ipippp set_kinds:ipipp set_costs:ipipp set_sides:ipippp require_exact:ip
    add_exact_row:ipsippis add_exact_indicator:ipsibippis set_exact_bounds:ipiss
    set_exact_objective:ipiipps solution_text:ipiip is_approached:bpi
    add_function:ipsi add_theory:ipp load_theory:ips add_atom:ipsiip
    summarize:Sp find_variable:ipsp variable_name:spi find_row:ipsp row_name:spi
    get_variables:ippppp get_rows:ipppppp suggest_start:ipipp interrupt:vp
    on_progress:vppp on_incumbent:vppp on_response:vppp on_warning:vppp
    result_of:Rp value_text:ipip extra_at:bpipp tally_at:bpip solution_at:bpipp
    explanation_of:Ep rank_count:ip is_leader:bp
    atom_count:ip atom_at:Api not:ii lit_var:ii lit_negated:bi at_most:ipiil at_least:ipiil
    equal:ipiil difference:ipii watch:vpi level:ip truth_of:ipi lower:lpi upper:lpi because:vpi
    because_at_least:vpil because_at_most:vpil imply:bpi imply_at_least:bpil imply_at_most:bpil
    conflict:vp imply_lazily:bpii learn_clause:vpip learn_row:vpippll branch:vpi value:lpi
    write:vpsl spend:bpl fail:vps
"""
# These release the GIL. The others keep it, since winning it back can take milliseconds.
_LONG = """
    destroy:vp read:ips write_model:ipss solve:ip explain:ip write_explanation:ipss
    join_launcher:ip serve:ip
"""


def _load() -> SimpleNamespace:
    path = os.environ.get("COPPICE_LIBRARY") or str(FOLDER / "lib" / "libcoppice.so")
    functions = SimpleNamespace()
    try:
        for loader, declarations in (ctypes.PyDLL, _BRIEF), (ctypes.CDLL, _LONG):
            # Theories in shared objects find the library's functions among the global symbols.
            library = loader(path, mode=ctypes.RTLD_GLOBAL)
            for name, letters in (word.split(":") for word in declarations.split()):
                function = library[f"coppice_{name}"]
                function.restype = _TYPES[letters[0]]
                function.argtypes = [_TYPES[letter] for letter in letters[1:]]
                setattr(functions, "negation" if name == "not" else name, function)
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"cannot load Coppice's library: {error}. Install the package with pip, or let "
            "COPPICE_LIBRARY name the libcoppice.so of a build of the same sources") from None
    return functions


c = _load()


def encode(text: str) -> bytes:
    """Bytes that are not UTF-8, as a file's names may have, survive the way there and back."""
    if not isinstance(text, str):
        raise TypeError(f"expected a string, not {text!r}")
    if "\0" in text:
        raise UsageError(f"{text!r} holds a null character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes | None) -> str:
    return (text or b"").decode(errors="surrogateescape")
