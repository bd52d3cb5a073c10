"""Builds the kernels with AddressSanitizer and UndefinedBehaviorSanitizer, and runs tests under them.

    python tools/sanitize.py                  every test file that imports a kernel
    python tools/sanitize.py tests/cnf -x     these arguments of pytest instead

It needs GCC on Linux. The build lies in build/sanitized, and the installed kernels stay as they are.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build" / "sanitized"
PACKAGES, REPORTS = BUILD / "lib", BUILD / "reports"


def build() -> None:
    command = [sys.executable, "setup.py", "--quiet", "build", "--build-base", BUILD, "--build-lib", PACKAGES]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"SATCOUNT_SANITIZED": "1"}, check=True)


def library(name: str) -> str:
    compiler = shlex.split(os.environ.get("CXX") or sysconfig.get_config_var("CXX"))
    return subprocess.check_output([*compiler, f"-print-file-name={name}"], text=True).strip()


def environment() -> dict[str, str]:
    """Reports go to files, since pytest swallows what a dying process writes, and a worker may die unnoticed."""
    return os.environ | {
        "PYTHONPATH": str(PACKAGES),
        "PYTHONSAFEPATH": "1",  # or the package in the working directory would come first
        "PYTHONMALLOC": "malloc",
        # Python links neither, and ASan must find the C++ library at its start to follow exceptions.
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so')}",
        "ASAN_OPTIONS": f"detect_leaks=0:allocator_may_return_null=1:log_path='{REPORTS / 'address'}'",
        "UBSAN_OPTIONS": f"print_stacktrace=1:log_path='{REPORTS / 'undefined'}'",
    }


def kernel_tests() -> list[str]:
    tests = (path for path in (ROOT / "tests").rglob("test_*.py") if path.parent.name != "benchmarks")
    return sorted(str(path) for path in tests if "from satcount.kernels" in path.read_text(encoding="utf-8"))


def main(arguments: list[str]) -> int:
    build()
    shutil.rmtree(REPORTS, ignore_errors=True)
    REPORTS.mkdir()
    tests = subprocess.run([sys.executable, "-m", "pytest", *(arguments or kernel_tests())], env=environment())
    reports = sorted(REPORTS.iterdir())
    for report in reports:
        print(report.read_text(errors="replace"))
    print(f"{len(reports)} reports from the sanitizers in {REPORTS}")
    return int(bool(tests.returncode or reports))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
