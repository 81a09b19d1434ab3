#!/usr/bin/env python3
"""Writes the files of this folder, and the samples of the parsers npy and npz, with NumPy itself."""
import os
import pickle
import warnings
import zipfile

import numpy as np
from numpy.lib.format import write_array

os.chdir(os.path.dirname(os.path.abspath(__file__)))
warnings.simplefilter("ignore")

# Row r and column c hold (3r + c) / 4 - 1, which is exact in half precision.
matrix = (np.arange(6).reshape(2, 3) / 4 - 1).astype("<f4")

forms = {}
for width in "248":
    for end, mark in ("little", "<"), ("big", ">"):
        for order in "CF":
            forms[f"f{width}-{end}-{order}"] = np.array(matrix, dtype=f"{mark}f{width}", order=order)
forms["batch-C"] = matrix[None]
forms["batch-F"] = np.asfortranarray(matrix[None])
np.savez("forms.npz", **forms)
np.savez_compressed("forms-compressed.npz", **forms)

np.savez_compressed(
    "refused.npz",
    objects=np.array([matrix, matrix[:1]], dtype=object),
    integers=matrix.astype("i8"),
    structured=np.zeros((2, 3), dtype=[("shape", "f4")]),
    complex=matrix.astype("c8"),
    vector=matrix[0],
    batch=np.stack([matrix, matrix]),
    padded=matrix[:, None],
)

# PyTorch is not needed for the start of its files: a zip archive whose first member is NAME/data.pkl.
with zipfile.ZipFile("tensor.pt", "w") as archive:
    archive.writestr(zipfile.ZipInfo("tensor/data.pkl"), pickle.dumps([], protocol=2))

os.chdir("../../samples")
for version, form in (1, "f4-little-C"), (2, "f2-big-F"), (3, "f8-little-F"):
    with open(f"npy/version{version}.npy", "wb") as file:
        write_array(file, forms[form], version=(version, 0))
np.savez("npz/stored.npz", b=matrix, a=forms["f2-big-F"])
np.savez_compressed("npz/compressed.npz", b=matrix, a=forms["f8-little-F"])
