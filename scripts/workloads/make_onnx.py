#!/usr/bin/env python3
"""Writes a tiny ONNX model to standard output: a linear layer that passes on the first values of each frame.

Its outputs are exact, so a range in an scp file gives the same. Usage: make_onnx.py <inputs> <outputs>
"""
import struct
import sys

FLOAT = 1


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + varint(value // 128)


def field(number: int, value: int | str | bytes) -> bytes:
    """A field of a protocol buffer. The numbers below are those of onnx.proto."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    data = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(data)) + data


def frames_of(name: str, columns: int) -> bytes:
    shape = field(1, field(2, "frames")) + field(1, field(1, columns))
    return field(1, name) + field(2, field(1, field(1, FLOAT) + field(2, shape)))


def model(inputs: int, outputs: int) -> bytes:
    values = b"".join(struct.pack("<f", row == column) for row in range(inputs) for column in range(outputs))
    weights = field(1, inputs) + field(1, outputs) + field(2, FLOAT) + field(8, "weights") + field(9, values)
    node = field(1, "features") + field(1, "weights") + field(2, "logits") + field(4, "MatMul")
    graph = (field(1, node) + field(2, "linear") + field(5, weights)
             + field(11, frames_of("features", inputs)) + field(12, frames_of("logits", outputs)))
    ir_version, operator_set = field(1, 8), field(8, field(2, 13))
    return ir_version + field(7, graph) + operator_set


if __name__ == "__main__":
    sys.stdout.buffer.write(model(int(sys.argv[1]), int(sys.argv[2])))
