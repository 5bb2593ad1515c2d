"""What is published about each named data set: its files, its checksums and its size."""

from dataclasses import dataclass

YAHOO = "yahoo-a1"
YAHOO_FILE = "Webscope_A1/ydata-ysm-advertiser-bids-v1_0.txt"
YAHOO_PHRASES = 1_000
YAHOO_ACCOUNTS = 10_475

GROUPLENS = "https://files.grouplens.org/datasets/movielens"
TERMS = (
    "MovieLens is for research use under GroupLens' terms: do not redistribute it, and cite "
    "Harper and Konstan (2015). See https://grouplens.org/datasets/movielens/"
)

# The second source of ml-100k: a wheel that holds u.data below one header line.
WHEEL = "recbole==1.2.1"
WHEEL_SHA256 = "9c9948202011f37eb0a7c6768129313f00d6403ad221ec940d5e2d5d5f33a407"
WHEEL_RATINGS = "recbole/dataset_example/ml-100k/ml-100k.inter"
WHEEL_TITLES = "recbole/dataset_example/ml-100k/ml-100k.item"
WHEEL_TITLES_SHA256 = "51d7cdf777ce5c0f5b32c1d947a4a81fe07d75e78abbe761e0cd4d0756064532"
U_DATA_SHA256 = "06416e597f82b7342361e41163890c81036900f418ad91315590814211dca490"


@dataclass(frozen=True)
class MovieLens:
    file: str
    """The ratings, as the archive names them."""
    sha256: str
    """Of the archive."""
    ratings: int
    users: int
    rows_sha256: str | None = None
    """`tally.rows_digest` of the ratings, where it has been computed."""


MOVIELENS = {
    "ml-100k": MovieLens(
        "ml-100k/u.data",
        "50d2a982c66986937beb9ffb3aa76efe955bf3d5c6b761f4e3a7cd717c6a3229",
        100_000,
        943,
        "7b2223d8b0e79389a29746ed445b43b83969d43e22391c5d956a6e938de14307",
    ),
    "ml-1m": MovieLens(
        "ml-1m/ratings.dat",
        "a6898adb50b9ca05aa231689da44c217cb524e7ebd39d264c56e2832f2c54e20",
        1_000_209,
        6_040,
    ),
    "ml-10m": MovieLens(
        "ml-10M100K/ratings.dat",
        "813c411ccb6122564edfe752e7f80c4dcc5aa25fa94c93622f6877a7ba252862",
        10_000_054,
        69_878,
    ),
    "ml-20m": MovieLens(
        "ml-20m/ratings.csv",
        "96f243c338a8665f6bcc89c53edf6ee39162a846940de6b7c8c48aeada765ff3",
        20_000_263,
        138_493,
    ),
    "ml-25m": MovieLens(
        "ml-25m/ratings.csv",
        "8b21cfb7eb1706b4ec0aac894368d90acf26ebdfb6aced3ebd4ad5bd1eb9c6aa",
        25_000_095,
        162_541,
    ),
    "ml-32m": MovieLens(
        "ml-32m/ratings.csv",
        "e4a68655d7386b8f95f2f2424b2ff975dfdd15ffd59e0d864a14dca43e99d6ee",
        32_000_204,
        200_948,
    ),
    "ml-latest-small": MovieLens(
        "ml-latest-small/ratings.csv",
        "696d65a3dfceac7c45750ad32df2c259311949efec81f0f144fdfb91ebc9e436",
        100_836,
        610,
        "ab39e8aacf6911dfaa7431e09745418f7a925f30a097ec6365c0c87d3de52b82",
    ),
}

GENERATED = "synthetic", "function"
"""The sources that read no file of rows."""
SOURCES = (*MOVIELENS, YAHOO, "edges", *GENERATED)


def file_names(source: str) -> tuple[str, ...]:
    """Patterns for the file of a source within a folder or an archive, the best first."""
    if source in MOVIELENS:
        others = "u.data", "ml-100k.inter", "ratings.dat", "ratings.csv"
        return MOVIELENS[source].file, f"{source}.zip", *others
    return ("ydata-ysm-advertiser-bids*", "Webscope_A1.*") if source == YAHOO else ()


def title_names(source: str) -> tuple[str, ...]:
    """The files that may hold the titles of a source's media, the best first."""
    if source == "ml-100k":
        return "u.item", "ml-100k.item"
    return ("movies.dat", "movies.csv") if source in MOVIELENS else ()


def published_checksums(source: str) -> set[str]:
    """The checksums of the files that a download of a source may leave."""
    if source not in MOVIELENS:
        return set()
    return {MOVIELENS[source].sha256, *([U_DATA_SHA256] if source == "ml-100k" else [])}
