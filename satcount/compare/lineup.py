"""From the options to the counters that they name. Mistakes are refused before anything runs."""

import os
import re
import shlex
from importlib import metadata

from satcount.compare.counters import Counter, IjgpSampleSearch, Method, Peer, Program, find_executable
from satcount.compare.options import ASKED_DELTA, ASKED_EPSILON, IJGP, METHODS, PEERS, PROGRAM
from satcount.counting.options import COUNT_OPTIONS
from satcount.errors import InputError
from satcount.methods.options import METHOD
from satcount.options import Options

_PEER_PACKAGES = {"ganak": "pyganak", "approxmc": "pyapproxmc", "tididi": "tididi-cnf"}
_APPROXMC_EPSILON, _APPROXMC_DELTA = 0.8, 0.2
_SHARED_BY_ALL = ("seed", "time_limit")


def chosen_counters(options: Options) -> list[Counter]:
    programs = options[PROGRAM] or []
    counters = [
        *(_method(entry, options) for entry in listed(options[METHODS])),
        *_peers(options),
        *map(_program, [programs] if isinstance(programs, str) else programs),
    ]
    if path := options[IJGP]:
        counters.append(IjgpSampleSearch("ijgp-samplesearch", path, find_executable(path)))
    names = [counter.name for counter in counters]
    if not names:
        raise InputError("there is no counter to run")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two counters are called {name!r}")
    return counters


def listed(text: str | None) -> list[str]:
    entries = [" ".join(entry.split()) for entry in (text or "").split(",")]
    return [entry for entry in entries if entry not in ("", "none")]


def _method(entry: str, options: Options) -> Counter:
    method, *flags = entry.split()
    METHOD.checked(method)
    allowed = {flag for o in COUNT_OPTIONS if o.name not in _SHARED_BY_ALL for flag in (o.flag, o.short)}
    for flag in flags:
        if re.match(r"--|-[a-z]$", flag) and flag.partition("=")[0] not in allowed:
            raise InputError(f"{flag} cannot be given to one method (in {entry!r})")
    asked = [f"{option.flag}={options[option]!r}" for option in (ASKED_EPSILON, ASKED_DELTA) if options.given(option)]
    return Method.of(entry, ["--method", method, *asked, *flags])


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _peers(options: Options) -> list[Counter]:
    installed = {name: version for name, package in _PEER_PACKAGES.items() if (version := _version(package))}
    peers: list[Counter] = []
    for entry in listed(options[PEERS]) if options.given(PEERS) else installed:
        name = entry.removeprefix("py").removesuffix("-cnf")
        if name not in _PEER_PACKAGES:
            raise InputError(
                f"the peers are ganak, approxmc and tididi, not {entry!r}; --program runs any other counter"
            )
        if name not in installed:
            raise InputError(f"{_PEER_PACKAGES[name]} is not installed; it comes with satcount[peers]")
        asked = options[ASKED_EPSILON] or _APPROXMC_EPSILON, options[ASKED_DELTA] or _APPROXMC_DELTA
        flags = [repr(value) for value in asked] if name == "approxmc" else []
        peers.append(Peer(name, " ".join([_PEER_PACKAGES[name], installed[name], *flags]), flags))
    return peers


def _program(entry: str) -> Counter:
    named = re.fullmatch(r"\s*(\w[\w.+-]*)=(.*)", entry, re.DOTALL)
    if not named:
        raise InputError(f"a program is given as NAME=COMMAND, like 'd4=d4 -i {{file}}', not {entry!r}")
    name, template = named.groups()
    try:
        words = shlex.split(template.replace("\\", "\\\\") if os.name == "nt" else template)
    except ValueError as error:
        raise InputError(f"the command of {name} cannot be read: {str(error).lower()}") from None
    if not any("{file}" in word for word in words[1:]):
        raise InputError(f"the command of {name} must hold {{file}}, where the formula's path goes")
    return Program(name, template, [find_executable(words[0]), *words[1:]])
