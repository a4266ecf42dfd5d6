# x86-64 Linux with glibc. Builds are slow, so the interpreters share the three ways to install: a
# repaired gcc wheel, a clang build and a git URL. Each of both is used at least once.

# The repaired wheel for the first interpreter, in wheel/. It is built once.
repaired_wheel() {
    [[ ! -d wheel ]] || return 0
    CC=gcc pip wheel --no-deps --no-cache-dir --wheel-dir unrepaired dist/*.tar.gz
    auditwheel repair --wheel-dir wheel unrepaired/*.whl
}

# Each way installs into the environment $1.
gcc_wheel() {
    repaired_wheel
    "$1/bin/pip" install wheel/*manylinux*.whl
}

clang_build() {
    CC=clang "$1/bin/pip" install --no-cache-dir dist/*.tar.gz
    readelf -p .comment "$1"/lib/*/site-packages/minimaxloc/_kernels/simd/_simd.*.so | grep clang
}

git_url() {
    "$1/bin/pip" install --no-cache-dir "git+file://$work/clone"
}

install_and_exercise() {
    "$1" -m venv "$3"
    "$2" "$3"
    $quick || "$3/bin/pip" install hypothesis pytest
    exercise "$3/bin/python" "$3/bin/minimaxloc"
}

linux_part() {
    local i cpu python way ways=(gcc_wheel clang_build git_url)
    for ((i = 0; i < ${#ways[@]} || i < ${#pythons[@]}; i++)); do
        python=${pythons[i % ${#pythons[@]}]} way=${ways[i == 0 ? 0 : 2 - i % 2]}
        check "${way/_/ } on Python 3.$(minor_of "$python")" \
            install_and_exercise "$python" "$way" "env$i"
    done

    # Nehalem has no AVX. Sandy Bridge has AVX, but neither AVX2 nor FMA.
    for cpu in Nehalem SandyBridge; do
        # Left to guess under the emulator, NumPy's OpenBLAS can pick code that the processor lacks.
        check "gcc wheel on an emulated $cpu" env OPENBLAS_CORETYPE=$cpu \
            qemu-x86_64 -cpu $cpu env0/bin/python smoke.py scalar
    done
}
