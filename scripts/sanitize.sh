#!/usr/bin/env bash
# Runs the tests of the compiled code under AddressSanitizer, in a copy. Needs GCC.
set -euo pipefail
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r spacy_gramind configs tests scripts assets setup.py setup.cfg pyproject.toml project.yml README.md "$copy"
cd "$copy"
find . -name '*.so' -delete
flags="-fsanitize=address -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS"
CFLAGS=$flags CXXFLAGS=$flags LDFLAGS=-fsanitize=address python setup.py --quiet build_ext --inplace
# Python keeps memory until it exits, so leaks are not reported.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH="$copy" \
  python -m pytest -q tests/{network,chart,context,shapes,parsers,induction,patterns} tests/test_compiled.py \
  tests/pipeline/test_any_text.py
