import os
import subprocess
import sys

KERNEL = """
from numba import njit

from switchdash import kernel_cache

kernel_cache.ensure_writable()
double = njit(cache=True)(lambda x: 2 * x)
double(1)
print(double.stats.cache_path, len(double.stats.cache_hits))
"""


def test_kernels_in_a_read_only_folder_are_used_through_the_data_folder(tmp_path):
    def run(read_only):
        # Root may write anywhere, so the refusal is played by the function that tests a folder.
        refuse = "import switchdash.kernel_cache as k; k._is_writable = lambda f: f.name != 'built'"
        result = subprocess.run(
            [sys.executable, "-c", f"{refuse if read_only else 'pass'}; import sample_kernel"],
            cwd=tmp_path,
            env=os.environ | folders,
            capture_output=True,
            text=True,
            check=True,
        )
        return result.stdout.split()

    folders = {"NUMBA_CACHE_DIR": f"{tmp_path}/built", "SWITCHDASH_DATA_DIR": f"{tmp_path}/data"}
    (tmp_path / "sample_kernel.py").write_text(KERNEL)

    folder, hits = run(read_only=False)
    assert (folder.startswith(f"{tmp_path}/built"), hits) == (True, "0")
    folder, hits = run(read_only=True)
    assert (folder.startswith(f"{tmp_path}/data/kernels"), hits) == (True, "1")
