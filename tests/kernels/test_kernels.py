"""Every kernel is checked on every machine: natively, emulated, or cross-compiled."""

import platform
import subprocess

from support.programs import BUILD, ROOT

CHECK = ROOT / "tests/kernels/check_kernels.c"
DSP = ROOT / "src/dsp"
FLAGS = ["-O2", "-Wall", "-Wextra", "-Werror", "-Wno-psabi", "-fopenmp-simd", "-I", ROOT / "src"]

EMULATED_HEADER = """
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#ifndef _mm512_cvtepi32_ps /* Debian 12's SIMDe lacks it */
typedef int32_t Words __attribute__((vector_size(64)));
#define _mm512_cvtepi32_ps(words) __builtin_convertvector((Words)(words), __m512)
#endif
"""


def on_x86(test):
    """The cross compiler and the emulated builds start from x86-64."""
    test.__test__ = platform.machine() == "x86_64"
    return test


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_kernels_of_this_cpu():
    assert "scalar: ok" in run(BUILD / "tests/check_kernels")


@on_x86
def test_neon_under_qemu(tmp_path):
    run("aarch64-linux-gnu-gcc", *FLAGS, "-static", CHECK, *DSP.glob("kernel*.c"), "-lm",
        "-o", tmp_path / "check")
    assert "neon: ok" in run("qemu-aarch64", tmp_path / "check")


@on_x86
def test_avx2_under_qemu():
    assert "avx2: ok" in run("qemu-x86_64", "-cpu", "Haswell", BUILD / "tests/check_kernels")


@on_x86
def test_avx512_with_emulated_intrinsics(tmp_path):
    """qemu has no AVX-512, so SIMDe stands in for the compiler's header."""
    (tmp_path / "immintrin.h").write_text(EMULATED_HEADER)
    run("gcc", *FLAGS, "-I", tmp_path, "-c", DSP / "kernel_avx512.c", "-o", tmp_path / "avx512.o")
    run("gcc", *FLAGS, '-DEMULATED_KERNEL="avx512"', CHECK, tmp_path / "avx512.o",
        BUILD / "lib/libwfs_dsp.a", "-lm", "-o", tmp_path / "check")
    assert "avx512: ok" in run(tmp_path / "check")
