# The workflows, and the wheels that they would build.

workflows() {
    check-jsonschema --builtin-schema vendor.github-workflows clone/.github/workflows/*.yml
}

identifiers() {
    local target
    cd clone
    {
        cibuildwheel --print-build-identifiers --platform linux --archs x86_64,aarch64
        cibuildwheel --print-build-identifiers --platform macos --archs x86_64,arm64
        cibuildwheel --print-build-identifiers --platform windows
    } | tee ../identifiers
    for target in {many,musl}linux_{x86_64,aarch64} macosx_{x86_64,arm64} win_amd64; do
        grep -qx "cp3$oldest_minor-$target" ../identifiers || { echo "no $target"; return 1; }
    done
    if grep -E 't-|win32' ../identifiers; then
        echo "these are not supported"
        return 1
    fi
}

packaging_part() {
    check "workflows match GitHub's schema" workflows
    check "cibuildwheel selects every platform" identifiers
}
