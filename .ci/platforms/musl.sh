# Linux with musl, as on Alpine. Debian has no Python for musl, so one is built from its sources.

# Fetch the release's sources of Python and zlib, with package lists of our own.
musl_sources() {
    local options=(
        -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=-
        -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD/cache"
    )
    mkdir -p lists/partial cache python-source zlib-source
    apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Label: Debian' |
        sort -u >sources.list
    [[ -s sources.list ]] || { echo "this needs Debian's package lists: apt-get update"; return 1; }
    apt-get "${options[@]}" update
    apt-get "${options[@]}" source --download-only --tar-only zlib \
        "$(apt-cache depends python3 | grep -Eom 1 'python3\.[0-9]+$')"
    tar -xf python3*.orig.tar.?z -C python-source --strip-components 1
    tar -xf zlib*.orig.tar.*z* -C zlib-source --strip-components 1
}

musl_python() {
    mkdir musl
    cd musl
    musl_sources

    # musl-gcc names glibc's folders when asked, and Python's build would then use their headers.
    cat >cc <<'END'
#!/bin/sh
case $1 in *-print-multiarch) echo x86_64-linux-musl ;; *) exec musl-gcc "$@" ;; esac
END
    chmod +x cc
    export CC=$PWD/cc
    (cd zlib-source && CFLAGS="-O1 -fPIC" ./configure --static --prefix=../zlib && make install)
    export CPPFLAGS=-I$PWD/zlib/include LDFLAGS=-L$PWD/zlib/lib
    cd python-source
    ./configure --prefix="$work/musl/python" --disable-test-modules --with-pkg-config=no \
        --without-ensurepip OPT="-O1 -DNDEBUG -fwrapv"
    make -j "$(nproc)"
    make install COMPILEALL_OPTS=--help # Skips compiling the whole library, six times over.
}

musl_build() {
    local download=(
        pip download --dest musl/wheels --only-binary :all: --platform musllinux_1_1_x86_64
        --python-version "3.$(minor_of musl/python/bin/python3)"
    )
    musl/python/bin/python3 -m venv musl/env
    # That Python has no TLS, so this one fetches for it. NumPy's wheels for musllinux_1_2 crash
    # Debian 12's musl 1.2.3, which does not know their packed relocations.
    "${download[@]}" numpy
    "${download[@]}" --platform musllinux_1_2_x86_64 Cython hypothesis pytest setuptools
    musl/env/bin/pip install --no-cache-dir --no-index --find-links musl/wheels \
        dist/*.tar.gz hypothesis pytest
    ls musl/env/lib/*/site-packages/minimaxloc/_kernels/simd/_simd.*-linux-musl.so
}

musl_part() {
    check "Python built for musl" musl_python
    then_check "musl-gcc build" musl_build
    then_check "musl-gcc build on musl" exercise musl/env/bin/python musl/env/bin/minimaxloc
}
