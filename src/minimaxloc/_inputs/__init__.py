"""The door: the caller's objects become a `Demand`, a `Placement` and `Controls`, or an error.

Arrays may be lists; NumPy arrays of any real dtype, order and stride; pandas or Polars columns and
frames; or memory maps and Dask collections. Points and sites may also be shapely or GeoPandas
geometries. Where sites and points both declare a coordinate system, the sites are converted to that
of the points. Arithmetic is always in float64.

A site can have names too: a pandas row, a named tuple, a dict or a structured NumPy row. `geo`
reads it by them if they are a latitude and a longitude, or `x` (the longitude) and `y`. In the
plane it is read by them if they are exactly the columns of the points' frame. Otherwise it is read
by position, except that a dict is refused.

Arguments are paired by position. Where labels say otherwise there is a `UserWarning`, and they are
read as follows:

- A pandas column whose index has a label of the points' index in another row: By position.
- `existing=[3]` or `candidates=[3]`, beside a heading 3 in another place: A position. `"3"` is the
  heading.
- Three or more zeros and ones, as `existing` or `candidates`: Positions.
- Sites headed `Y` and `X`, beside points headed `x` and `y`: By position. Only equal headings are
  matched.
- A frame with a row for each pair of origin and destination, in its columns or its index: A row per
  point. With names as text, it is an error.
- A column of ids, such as `Unnamed: 0` or `town_id`: A coordinate or a site. With text, it is an
  error.
- A column of weights, people or coordinates in a matrix: A site. Headings as `candidates` end this
  warning and the one above.
- A column beside `x` and `y` that is no height or time: A coordinate.
- A square matrix that is mostly zeros, as one of edges is: Costs of zero.
- A square table with the same labels on both sides, or with zeros on its diagonal, for a cover
  without `metric`: Coordinates. State either `metric` to end the warning.

A NetworkX graph is an error, which gives the code for its matrix of shortest paths. The shape of a
frame is judged by its first 20,000 rows; `solve` does not judge that of a Dask frame. A table of
costs that is not square and lacks `metric="precomputed"` cannot be told from coordinates, nor can
rows of pairs in a bare array.
"""
