"""Small logs in each instrument's format, written from the formats' descriptions."""

import struct
import warnings
from datetime import datetime

import numpy as np
import pandas as pd

from pipeline.config.log_format import LogFormat
from pipeline.ingest import find_channel, log_flags, read_log

MTS_793 = """MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A

Data Acquisition\t\t\tTime:\t1.5\tSec\t3/1/2024 10:00:00 AM
Axial Force\tAxial Stroke
kip\tin
9.5\t0.95
-1\t-0.1

Data Acquisition\t\t\tTime:\t1.5\tSec\t3/1/2024 10:00:00 AM
Time\tAxial Force\tAxial Stroke
Sec\tkip\tin
0.5\t1.25\t0.1
1\t2.5\t0.2
1.5\t3.75\t0.3

Data Acquisition\t\t\tTime:\t3\tSec\t3/1/2024 10:00:02 AM
Time\tAxial Force\tAxial Stroke
Sec\tkip\tin
2\t5\t0.4
2.5\t6.25\t0.5
3\t7.5\t0.6
"""
OPTOTRAK_TEXT = """Number of frames: 3
Frequency: 4
Units: mm

Frame,Tip x,Tip y,Tip z,Base x,Base y,Base z
7,1.5,2.5,3.5,10.5,20.5,30.5,
8,1.6,2.6,3.6,,,,
11,-3.697314e+28,-3.697314e+28,-3.697314e+28,10.7,20.7,30.7,
"""
TOA5 = """"TOA5","Pier","CR6","1","CR6.Std.10","CPU:wires.CR6","1","Slow"
"TIMESTAMP","RECORD","VW(1)","VW(2)","Therm"
"TS","RN","Digits","Digits","Deg C"
"","","Smp","Smp","Avg"
"2024-03-01 23:50:00",0,8012.5,7000,21.5
"2024-03-02 00:00:00",1,"NAN",7001,21.25
"2024-03-02 00:10:00",2,8020.25,7002,21
"""
BLUEHILL = """Results Table 1
,Maximum Load,Modulus
,(N),(MPa)
1,"2,400.5","200,000"

Time,Extension,Load
(s),(mm),(N)
"0.0","0.00","0.0"
"0.5","0.10","1,200.25"
"1.0","0.20","2,400.5"
"""


def lvm(segments, x_columns="No"):
    """Each segment is its clock time and its rows, without the x column if there is none."""
    text = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\n"
        f"X_Columns\t{x_columns}\n***End_of_Header***\t\n"
    )
    for clock, rows in segments:
        text += (
            f"\t\nChannels\t2\t\t\nSamples\t{len(rows)}\t{len(rows)}\t\n"
            f"Date\t2024/03/01\t2024/03/01\t\nTime\t{clock}\t{clock}\t\n"
            "Y_Unit_Label\tkN\tmm\t\nX_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\n"
            "Delta_X\t0,250000\t0,250000\t\n***End_of_Header***\t\t\t\n"
            "X_Value\tLoad\tPot\tComment\n"
        )
        text += "".join(("\t" if x_columns == "No" else "") + f"{row}\n" for row in rows)
    return text


def lvm_text(load, x_column=False, **tags):
    """One segment at 10 Hz, of Load and of Disp, which is twice that. A tag has a text for each."""
    tags = {
        "Samples": (str(len(load)),) * 2,
        "Date": ("2025/03/01",) * 2,
        "Time": ("10:00:00",) * 2,
        "Y_Unit_Label": ("kN", "mm"),
        "X0": ("0", "0"),
        "Delta_X": ("0.1", "0.1"),
    } | tags
    return (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n"
        "Channels\t2\t\t\n"
        + "".join(f"{tag}\t{one}\t{other}\t\n" for tag, (one, other) in tags.items())
        + "***End_of_Header***\t\t\t\nX_Value\tLoad\tDisp\tComment\n"
        + "".join(f"{n / 10 if x_column else ''}\t{f}\t{2 * f}\n" for n, f in enumerate(load))
    )


def catman_binary(channels, size=8, promised=None):
    """Each channel is its name, unit, readings and step in s. A reading takes ``size`` bytes."""

    def text(words):
        return struct.pack("<h", len(words)) + words.encode("cp1252")

    def packed(readings):
        if size > 2:
            return np.asarray(readings, f"<f{size}").tobytes()
        counts = np.round((readings - readings.min()) / np.ptp(readings) * 32_767)
        return struct.pack("<dd", readings.min(), readings.max()) + counts.astype("<u2").tobytes()

    header = text("") * 33 + struct.pack("<h", len(channels)) + bytes(4 * len(channels) + 8)
    for number, (name, unit, readings, step) in enumerate(channels):
        header += struct.pack("<hI", number, promised or len(readings))
        header += text(name) + text(unit) + text("") + struct.pack("<hhdi", 0, 8, 45e3, 148)
        header += struct.pack("<dd124xB7x", 45e3, 1000 * step, (8, 4, 2).index(size)) + bytes(11)
    data = b"".join(packed(readings) for _, _, readings, _ in channels)
    return struct.pack("<hi", 5012, len(header) + 6) + header + data


def optotrak_binary(frames, rate=50.0, promised=None):
    """``frames`` is by frame, item and value."""
    count, items, values = np.shape(frames)
    header = struct.pack("<Bhhif", 32, items, values, promised or count, rate)
    return header.ljust(256, b"\0") + np.asarray(frames, "<f4").tobytes()


def write_workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_tdms(path, *segments):
    """Each segment is a list of (group, channel, values, properties)."""
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(path) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject(*channel) for channel in segment])
    return path


def waveform(name, readings, step=0.1, start=0, **properties):
    """A channel for ``write_tdms`` that begins ``start`` seconds after ten; None is for no date."""
    date = np.datetime64("1904-01-01T00:00:00.000000")
    if start is not None:
        date = np.datetime64("2025-03-01T10:00") + np.timedelta64(round(start * 1e6), "us")
    return "G", name, readings, {"wf_start_time": date, "wf_increment": step} | properties


def write_objects(path, variables, version="v7"):
    """A MATLAB file in which each data frame is a table, or a timetable if its index is of time."""
    # On import, mat-io would change how pandas 2 holds texts in all later tests.
    with warnings.catch_warnings(action="ignore"), pd.option_context("future.infer_string", True):
        from matio import save_to_mat

        save_to_mat(path, variables, version=version)
    return path


def write_c3d(path, frames, labels, rate=20.0, analog=None):
    """``frames`` is by frame, marker and axis, with NaN for a hidden marker.

    ``analog`` is a channel called Load, at twice their rate.
    """
    import c3d

    writer = c3d.Writer(point_rate=rate, analog_rate=0 if analog is None else 2 * rate)
    for n, frame in enumerate(np.asarray(frames, dtype=np.float32)):
        points = np.zeros((len(labels), 5), np.float32)
        points[:, :3], points[:, 3] = np.nan_to_num(frame), -1.0 * np.isnan(frame[:, 0])
        samples = np.empty((0, 0)) if analog is None else analog[None, 2 * n : 2 * n + 2]
        writer.add_frames([(points, samples)])
    if analog is not None:
        writer.set_analog_labels(["Load"])
    writer.set_point_labels(labels)
    with path.open("wb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        writer.write(file)
    return path


def write_mat(path, variables, version="5"):
    if version == "5":
        from scipy.io import savemat

        savemat(path, variables, do_compression=True)
        return path
    import h5py

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, item in value.items():
                put(node, key, item)
        elif isinstance(value, str):
            letters = np.array([[ord(letter)] for letter in value], np.uint16)
            node, kind = group.create_dataset(name, data=letters), "char"
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            links = [[put(store, str(len(store)), item).ref] for item in value]
            node, kind = group.create_dataset(name, data=links, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return path


def read(folder, *contents, name="log.txt", **options):
    """Writes each content, text or bytes, as a part of a log and reads them."""
    paths = [folder / (f"{n}-{name}" if n else name) for n in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_log(paths, LogFormat(**options))


def values(log, column):
    return log["reading"].values[find_channel(log, column)]


def labels(log):
    return list(zip(log["name"].values, log["unit"].values, strict=True))


def warned(log):
    """The message of each warning, by its code."""
    return {flag.code: flag.message for flag in log_flags(log) if flag.severity != "info"}


def xls(percent=(), **sheets):
    """An Excel 97 workbook.

    Each sheet maps (row, column), from 0, to a number, a text or a ``datetime``.
    ``percent`` are the columns whose numbers are shown as percentages.
    """

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def cell(row, column, value):
        if isinstance(value, str):
            text = struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
            return record(0x204, struct.pack("<HHH", row, column, 0) + text)
        if dated := isinstance(value, datetime):
            value = (value - datetime(1899, 12, 30)).total_seconds() / 86_400
        return record(
            0x203, struct.pack("<HHHd", row, column, 2 if column in percent else dated, value)
        )

    def opening(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 0))

    styles = b"".join(record(0xE0, struct.pack("<HH", 0, form) + bytes(16)) for form in (0, 22, 10))
    book, bodies = opening(5) + styles, b""
    start = len(book) + sum(12 + len(name) for name in sheets) + 4
    for name, cells in sheets.items():
        place = struct.pack("<IHBB", start + len(bodies), 0, len(name), 0)
        book += record(0x85, place + name.encode())
        bodies += opening(16) + b"".join(cell(*at, v) for at, v in cells.items()) + record(0x0A)
    return compound_file("Workbook", book + record(0x0A) + bodies)


def compound_file(name, stream):
    """Microsoft's container, with one stream of up to 60 kB."""
    stream = stream.ljust(max(4096, -(-len(stream) // 512) * 512), b"\0")
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(title, kind, child, start, size):
        label = f"{title}\0".encode("utf-16-le")
        fields = (label, len(label), kind, 1, free, free, child, start, size)
        return struct.pack("<64sHBBIII36xIQ", *fields)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H10x9I", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0, 0)
    chain = [0xFFFFFFFD, end, *range(3, len(stream) // 512 + 2), end]
    table = struct.pack(f"<{len(chain)}I", *chain)
    entries = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, free, 2, len(stream))
    sectors = header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + entries.ljust(512, b"\0")
    return sectors + stream
