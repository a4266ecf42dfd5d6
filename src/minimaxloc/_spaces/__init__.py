"""The plane, the globe and matrices behind one interface, so that no layer above asks which.

To add one, start from `matrix.py`, the smallest. If code elsewhere would ask which space it has,
add a question to `Space`.

- In `_inputs/`, subclass `Reader`: how a caller writes points and sites.
- In `_domains/`, implement `SiteDomain`. With a list of sites, subclass `Discrete` and replace its
  distances, as `globe/discrete.py` does.
- In `_spaces/`, subclass `Space`, in a module that has its `name` and one instance under that name
  in capitals. A cover needs `reader`, `axes`, `longest` and `cover`, and `site_domain` unless the
  kernels can measure its lengths. The result gives that name as `_space`.
- Give it public functions that call `covered`, as `geo.py` does, or an entry in `METRICS` in
  `_problem/spaces.py`.
- `verify` shares no arithmetic with a space, so add its lengths to `_METRICS` in
  `_api/recheck_cover.py`. To draw it, add a frame to `FRAMES` in `_plot/frames.py`. A space that
  has `solve` too needs entries in `_JUDGES` in `_api/verify.py`, and `_BATCHES` in `_api/reach.py`.
"""
