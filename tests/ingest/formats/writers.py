"""Writes small files of each format, with that format's own library where it has one."""

import asammdf
import h5py
import hdf5storage
import netCDF4
import numpy as np
import scipy.io

BINARY = [
    *("outb1", "outb2", "outb3", "outb4", "csv.gz", "outb.gz", "parquet", "tdms", "tdms with times", "xlsx"),
    *("mat5", "mat7", "mat7.3", "hdf5", "netcdf3", "netcdf3.gz", "netcdf4", "mdf4", "mdf4 packed"),
]
FORMS = [*BINARY, "csv", "toa5", "out", "influx"]


def matlab(path, variables, version):
    if version == "7.3":
        hdf5storage.savemat(str(path), variables, store_python_metadata=False)
    else:
        scipy.io.savemat(path, variables, do_compression=version == "7")
    return path


def hdf5(path, datasets):
    """Each dataset is its values, or its values and its attributes."""
    with h5py.File(path, "w") as file:
        for name, given in datasets.items():
            values, attributes = given if isinstance(given, tuple) else (given, {})
            file.create_dataset(name, data=values, compression="gzip").attrs.update(attributes)
    return path


def netcdf(path, variables, form):
    """Each variable is its stored values along the dimension time, and its attributes."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time", None)
        for name, (values, attributes) in variables.items():
            attributes = dict(attributes)
            fill = attributes.pop("_FillValue", None)
            variable = file.createVariable(name, values.dtype, ("time",), fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[: len(values)] = values
    return path


def mdf(path, groups, start, version="4.10", **options):
    with asammdf.MDF(version=version) as file:
        file.header.start_time = start
        for signals in groups:
            file.append(signals)
        return file.save(path, **options)


def hawc2(form, columns):
    """The .sel and the .dat file of whole numbers in kNm, at 10 Hz."""
    table = np.column_stack(list(columns.values()))
    sizes = f"  {len(table)}  {len(columns)}  {len(table) / 10:.3f}  {form}"
    listing = "".join(f"{i:6}      {name:31}{'kNm':11}it\n" for i, name in enumerate(columns, 1))
    sel = f"   Scans    Channels    Time [sec]      Format\n{sizes}\n\n{listing}"
    if form == "BINARY":
        sel += "Scale factors:\n" + " 1.0E+00\n" * len(columns)
        return {"a.sel": sel.encode(), "a.dat": table.T.astype("<i2").tobytes()}
    return {"a.sel": sel.encode(), "a.dat": _fortran_lines(table)}


TOWER_STATIONS = "AXISLAB\t'Tower station height'\nAXIUNIT\tL\nAXIMETH\t3\nAXIVAL\t0.0000000 87.5999985\n"


def bladed(form, values, stations=TOWER_STATIONS, title="Tower loads GL coordinates"):
    """The header and the data file of Mx and My at 20 Hz. `values` is steps by stations by those two."""
    sizes = "\t".join(map(str, values.shape[::-1]))
    header = (
        f"FILE\tother name.$25\nACCESS\t{'S' if form == 'text' else 'D'}\nFORM\tF\nRECL\t4\n"
        f"FORMAT\t{'R*8' if form == 'double' else 'R*4'}\nCONTENT\t'POWPROD'\n"
        f"NDIMENS\t{values.ndim}\nDIMENS\t{sizes}\nGENLAB\t'{title}'\n"
        f"VARIAB\t'Tower Mx' \n'Tower My'\nVARUNIT\tFL FL\n{stations}"
        "AXISLAB\t'Time'\nAXIUNIT\tT\nAXIMETH\t2\nMIN \t1.0000000E+001\nSTEP\t5.0000001E-002\nNVARS\t0\n"
        "ULOADS   1.0E+000   2.0E+000\nMEAN   1.0E+000   2.0E+000\n"
    )
    data = values.astype("<f8" if form == "double" else "<f4").tobytes()
    return {
        "a.%25": header.replace("\n", "\r\n").encode(),
        "a.$25": _fortran_lines(values.reshape(-1, 2)) if form == "text" else data,
    }


def _fortran_lines(table):
    return "".join("".join(f"{value:16.7e}" for value in row) + "\r\n" for row in table).encode()
