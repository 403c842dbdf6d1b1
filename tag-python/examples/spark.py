"""Parses a text file on Spark, a sentence a line, and writes Parquet.

Usage: spark-submit spark.py GRAMMAR SENTENCES OUTPUT [MODEL]
"""

import sys
from collections.abc import Iterable, Iterator

import tagc
from pyspark.sql import DataFrame, SparkSession

# A count is text, because it can outgrow any integer column.
SCHEMA = "sentence string, count string, analysis string, tree string, error string"
Row = tuple[str | None, str | None, str | None, str | None, str | None]


def parse_all(parser: tagc.Parser, sentences: Iterable[str | None]) -> Iterator[Row]:
    """A row for each sentence. One that fails or reaches a limit has its error there."""
    for sentence in sentences:
        try:
            forest = parser.parse(sentence or "")
            yield sentence, str(forest.count), forest.analysis, str(forest.best.derived), None
        except tagc.Error as error:
            yield sentence, None, None, None, str(error)


def parse_frame(parser: tagc.Parser, sentences: DataFrame) -> DataFrame:
    """Parses the first column. Each worker unpickles the parser once."""
    shared = sentences.sparkSession.sparkContext.broadcast(parser)
    rows = sentences.rdd.mapPartitions(lambda part: parse_all(shared.value, (row[0] for row in part)))
    return sentences.sparkSession.createDataFrame(rows, SCHEMA)


def main(grammar: str, sentences: str, output: str, model: str | None = None) -> None:
    spark = SparkSession.builder.appName("tagc").getOrCreate()
    parser = tagc.Parser.load(grammar, model=model, max_work=50_000_000)
    lines = spark.read.text(sentences).repartition(spark.sparkContext.defaultParallelism)
    parse_frame(parser, lines).write.parquet(output)
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
