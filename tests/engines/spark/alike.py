"""Whole results from the two engines, side by side."""

import copy
import math


def differences(duckdb, spark, path=""):
    """Every place where they differ in shape, in words, or by more than 1e-9."""
    if isinstance(duckdb, dict) and isinstance(spark, dict) and duckdb.keys() == spark.keys():
        return [each for key in duckdb for each in differences(duckdb[key], spark[key], f"{path}.{key}")]
    if isinstance(duckdb, list | tuple) and isinstance(spark, list | tuple) and len(duckdb) == len(spark):
        pairs = enumerate(zip(duckdb, spark, strict=True))
        return [each for at, pair in pairs for each in differences(*pair, f"{path}[{at}]")]
    if isinstance(duckdb, float) and isinstance(spark, float):
        is_same = math.isclose(duckdb, spark, rel_tol=1e-9, abs_tol=1e-9) or repr(duckdb) == repr(spark)
    else:
        is_same = duckdb == spark
    return [] if is_same else [f"{path}: {str(duckdb)[:200]} against {str(spark)[:200]}"]


def findings(checks):
    """DuckDB lists no check of types where it has found beforehand that every value is plain."""
    made = [each for each in checks if (each["check"], each["passed"]) != ("types", True)]
    return sorted((each["check"], each["passed"], each["rows"] or 0, each["month"] or "") for each in made)


def comparable(result):
    """Less what says how the rows were read: Spark has no file to hash, and no line to name."""
    result = copy.deepcopy(result)
    for file in result["provenance"]["files"]:
        del file["sha256"]
    if data := result["data"]:
        del data["assumed"]
        data["checks"] = findings(data["checks"])
    return result


def assert_alike(duckdb, spark):
    assert differences(comparable(duckdb), comparable(spark)) == []
