"""Real embeddings: sentences from Python's standard library, encoded by all-MiniLM-L6-v2."""

import ast
import re
import sysconfig
import warnings
from pathlib import Path

import numpy as np

MODEL = "Xenova/all-MiniLM-L6-v2"  # The ONNX form of the model by Sentence Transformers.
CACHE = Path(__file__).parents[2] / "build/embeddings.npy"
COUNT, BATCH = 20_000, 64
DOCUMENTED = ast.Module | ast.ClassDef | ast.FunctionDef


def _sentences() -> list[str]:
    found, root = set(), Path(sysconfig.get_path("stdlib"))
    for path in root.rglob("*.py"):
        if "site-packages" in path.relative_to(root).parts:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                nodes = ast.walk(ast.parse(path.read_bytes()))
        except (SyntaxError, ValueError):  # Some are broken on purpose, for Python's own tests.
            continue
        for text in (ast.get_docstring(node) for node in nodes if isinstance(node, DOCUMENTED)):
            parts = re.split(r"(?<=\.) ", " ".join((text or "").split()))
            found.update(part for part in parts if 20 <= len(part) <= 200)
    return sorted(sorted(found)[:COUNT], key=len)


def embeddings() -> np.ndarray:
    """Unit vectors of 384 float32, in a random order."""
    if not CACHE.exists():
        from huggingface_hub import hf_hub_download
        from onnxruntime import InferenceSession
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
        tokenizer.enable_padding()
        model, texts = InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx")), _sentences()
        sums = []
        for first in range(0, len(texts), BATCH):
            batch = tokenizer.encode_batch(texts[first : first + BATCH])
            ids, mask = np.array([(text.ids, text.attention_mask) for text in batch]).swapaxes(0, 1)
            inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": 0 * ids}
            sums.append((model.run(None, inputs)[0] * mask[..., None]).sum(axis=1))
        vectors = np.random.default_rng(0).permutation(np.concatenate(sums))
        CACHE.parent.mkdir(exist_ok=True)
        np.save(CACHE, (vectors / np.linalg.norm(vectors, axis=1)[:, None]).astype(np.float32))
    return np.load(CACHE)
