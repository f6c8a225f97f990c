"""The demo's files in other formats, each of which another library of the application reads."""

from pathlib import Path

import av
import numpy as np
import openpyxl
import pyarrow.csv
import pyarrow.parquet
import scipy.io
import soundfile


def compressed(wav: Path, folder: Path) -> list[Path]:
    """Write the sound as FLAC, which libsndfile reads, and as M4A, which FFmpeg reads."""
    samples, rate = soundfile.read(wav, dtype="float32")
    soundfile.write(flac := folder / "sound.flac", samples, rate)
    with av.open(m4a := folder / "sound.m4a", "w") as container:
        stream = container.add_stream("aac", rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None], "fltp", "mono")
        frame.rate = rate
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return [flac, m4a]


def other_containers(motion: Path, folder: Path) -> list[Path]:
    """Write a CSV file of motion for Parquet, for MATLAB and for Excel."""
    table = pyarrow.csv.read_csv(motion)
    pyarrow.parquet.write_table(table, parquet := folder / "motion.parquet")
    columns = {name: np.array(values) for name, values in table.to_pydict().items()}
    scipy.io.savemat(matlab := folder / "motion.mat", columns)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (list(columns), *np.column_stack(list(columns.values())).tolist()):
        sheet.append(row)
    book.save(excel := folder / "motion.xlsx")
    return [parquet, matlab, excel]
