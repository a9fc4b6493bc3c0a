"""How the reference design's capacity and life depend on the mesh, the width and the soil.

Run with: python -m tests.benchmarks.foundation_study
"""

import math
import time
import tomllib

from assessment.gravity.slice.analysis import LoadedFoundation, foundation_block_test
from basewatch.config.scaffold import template

CASES = (
    {},
    {"element_mm": 600},
    {"element_mm": 400},
    {"element_mm": 200},
    {"effective_width_mm": 7400},
    {"effective_width_mm": 12_400},
    {"effective_width_mm": 19_500},
    {"shear_modulus_mpa": 20},
    {"shear_modulus_mpa": 320},
)
BLOCK = {"max_mnm": 100, "min_mnm": 0, "frequency_hz": 0.3}

if __name__ == "__main__":
    for model in CASES:
        started = time.process_time()
        data = tomllib.loads(template("reference.toml")) | {"model": {}, "blocks": [BLOCK]}
        data["soil" if "shear_modulus_mpa" in model else "model"].update(model)
        history = foundation_block_test(LoadedFoundation.model_validate(data))
        print(
            f"{model!s:32} {len(history.model.elements):5} elements",
            f"{history.as_built.capacity / 1e9:6.1f} MNm {history.life or math.inf:12,.0f} cycles",
            f"{len(history.solved):4} solutions  {time.process_time() - started:.0f} s",
            flush=True,
        )
