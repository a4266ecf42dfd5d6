def paths() -> list[str]: ...
def use(name: str) -> None: ...
def simd_path() -> str:
    """The instruction set that scans use: "avx2", "neon" or "scalar".

    Examples:
        >>> simd_path() in ("avx2", "neon", "scalar")
        True
    """
