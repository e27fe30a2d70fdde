#!/usr/bin/env bash
# Builds the wheel for Windows with MinGW, and runs Windows' own Python under Wine.
#   windows.sh wheel            writes dist/*-win_amd64.whl
#   windows.sh install          installs that wheel with pip, and what the tests need
#   windows.sh python ARGUMENTS runs that Python in a copy of the checkout
# It needs micromamba, and Debian's g++-mingw-w64-x86-64-posix, wine and wine64.
set -euo pipefail
cd "$(dirname "$0")/.."

version="${WINDOWS_PYTHON:-3.11}"
short="${version/./}"
home="$PWD/build/windows/$version"
export WINEPREFIX="$PWD/build/windows/wine" WINEDEBUG=-all
# With Wine's own C library, NumPy aborts.
export WINEDLLOVERRIDES="ucrtbase=n,b"

fetch_python() {
  [ -e "$home/python.exe" ] ||
    micromamba create --quiet --yes --prefix "$home" --channel conda-forge --platform win-64 \
      "python=$version"
}

build_wheel() {
  fetch_python
  local compiler="x86_64-w64-mingw32-g++-posix"
  cat > "$home/setup.cfg" <<EOF
[build]
build_base = $home/build
[build_ext]
link_objects = $home/python$short.dll
[bdist_wheel]
plat_name = win_amd64
EOF
  # GCC does not align the stack for AVX on Windows, so the assembler makes all moves unaligned.
  local flags="-I$home/include -DMS_WIN64 -DNDEBUG -fwrapv -Wa,-muse-unaligned-vector-move"
  local linker="$compiler -shared -static -s"
  rm -rf "$home/dist" "$home"/build/lib*/spacy_gramind/models
  DIST_EXTRA_CONFIG="$home/setup.cfg" SETUPTOOLS_EXT_SUFFIX=".cp$short-win_amd64.pyd" \
    CC="$compiler" CXX="$compiler" CFLAGS="$flags" CXXFLAGS="$flags" \
    LDSHARED="$linker" LDCXXSHARED="$linker" \
    python -m build --wheel --no-isolation --outdir "$home/dist" > "$home/build.log" 2>&1 ||
    { tail -n 40 "$home/build.log"; exit 1; }
  python -m wheel tags --remove --python-tag "cp$short" --abi-tag "cp$short" "$home"/dist/*.whl
  mkdir -p dist
  cp "$home"/dist/*.whl dist/
}

install_wheel() {
  wine winecfg -v win10
  # Wine 8 lacks this library, which every wheel that is written in Rust needs.
  x86_64-w64-mingw32-gcc-posix -shared -x c - -ladvapi32 -o "$home/bcryptprimitives.dll" <<EOF
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *to, unsigned long long size) { return SystemFunction036(to, size); }
EOF
  local wheel=("$home"/dist/*.whl) site="$home/Lib/site-packages"
  if ! cmp --silent setup.cfg "$site/setup.cfg"; then
    rm -rf "$site"
    # The host's pip fetches the dependencies, and it reads their markers for the host.
    python -m pip install --quiet --target "$site" --platform win_amd64 \
      --python-version "$version" --only-binary=:all: "${wheel[0]}[test]" colorama pip tzdata
    cp setup.cfg "$site"
  fi
  # Dask starts only once the clock stands still for a moment, as Windows' does and Wine's does not.
  cat > "$site/sitecustomize.py" <<EOF
import functools, time
time.time = functools.partial(lambda exact: round(exact(), 3), time.time)
EOF
  # spaCy's pipelines are the same on every system, so the host's serve here too.
  find "$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')" -maxdepth 1 \
    -name '??_core_*' -exec ln -sf {} "$site" ';'
  run_python -m pip install --quiet --no-index --no-deps --force-reinstall --no-compile \
    --no-warn-script-location "Z:${wheel[0]}"
}

run_python() {
  rm -rf "$home/checkout"
  mkdir "$home/checkout"
  ln -sfn "$PWD/../shared" "$home/shared"
  # Without its __init__.py, the source does not hide the installed package.
  git ls-files -z --cached --others --exclude-standard -- . ':!spacy_gramind/__init__.py' |
    xargs -0 cp --parents --target-directory "$home/checkout"
  # Wine gives a program no standard streams that are files, so they are pipes.
  (cd "$home/checkout" && true | wine "$home/python.exe" "$@" 2>&1 | cat)
}

case "${1:-}" in
  wheel) build_wheel ;;
  install) install_wheel ;;
  python) run_python "${@:2}" ;;
  *) sed -n '2,6s/^# //p' "$0"; exit 2 ;;
esac
