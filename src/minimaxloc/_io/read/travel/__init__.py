"""Tables of travel times. Their shape decides what they are, and headings only break ties.

A table is long if two of its columns have values that repeat, and together name each row once. They
need no particular heading or place. Rows that are copies of others do not count.

- Which column is the cost? The one that is not a key, a rank, a count of people, a time of
  departure, a property of one place, or a part of another column's total. Among several, one that
  alone is headed as a time or a distance is taken, with a note. Otherwise the error offers a
  `--pairs` for each.
- Which of the two names the points? Headings such as `origin` and `destination`, or `demand` and
  `facility`, decide. Failing those it is the first, with a note. If that has fewer places than the
  second and the table has more than three columns, the error offers both readings.
- A pair is missing, or its cost is empty. It has no route, with a note.
- A place is never paired with itself. It costs 0 from a site of its own name, with a note. Points
  and sites that are numbered apart are different places.
- Each pair of places is there once. Its cost holds both ways, with a note. List a one-way route's
  way back with the cost `inf`.
- A pair is there twice, with different costs. Error. If a column such as the mode or the hour tells
  them apart, it offers `--group-by`.
- Two places share a name. A column of ids tells them apart.

In a wide table, a site is named by its heading or else numbered from 1. These columns are not
sites:

- A label or a key: It has text, or whole numbers under a heading such as `id`, or it counts the
  rows, or it comes first and has distinct whole numbers unlike the costs.
- Coordinates: Their headings. `x` and `y`, or `North` and `East`, are sites.
- A count of people: Its heading; or whole numbers among fractions, another scale, or values that
  break the triangle inequality that the other columns keep.
- A summary: It equals the sum, mean, median, minimum, maximum or standard deviation of the others,
  or names the nearest.

Last rows that are the sum or mean of those above are not points, and nor are other summaries with a
label such as `Max`. A column in doubt stays a site, with a note. With fewer rows than sites, a note
offers `--transpose`.

In a table of places among themselves, an empty diagonal is 0. If one half is empty or zero, the
other holds both ways.

What a cell means:

- `inf`, `NA`, `NaN`, `NULL`, `None`, `<Null>`, `#N/A`, `\\N`: No route.
- -1, or another whole number that is the only negative value: No route, with a note.
- `>60`, `60+`: No route, if no cost in the table is larger.
- Empty, in a wide table: An error in text or a workbook, where it could as well mean zero. A NULL
  of Parquet, a GeoPackage or JSON is no route.
- 9999 and its like: A cost. If it decides the answer, a note offers `--no-route`.
- `1:05:30`, `1:05` or `1h05`, or a duration in xlsx or Parquet: 65.5 and 65 minutes. The summary
  gives the unit.
- Other text: An error that names the cell.
"""
