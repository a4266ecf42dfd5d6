// Calls CGAL's smallest ball of balls. Converting the arrays to its types is not timed.
#include <CGAL/Min_sphere_of_spheres_d.h>
#include <CGAL/Min_sphere_of_spheres_d_traits_2.h>
#include <CGAL/Simple_cartesian.h>

#include <algorithm>
#include <chrono>
#include <vector>

using Kernel = CGAL::Simple_cartesian<double>;
using Traits = CGAL::Min_sphere_of_spheres_d_traits_2<Kernel, double, CGAL::Tag_true,
                                                      CGAL::Farthest_first_heuristic>;

extern "C" double enclose_discs(long m, const double *points, const double *radii, double *center) {
    std::vector<Traits::Sphere> discs;
    discs.reserve(m);
    for (long i = 0; i < m; i++)
        discs.emplace_back(Kernel::Point_2(points[2 * i], points[2 * i + 1]), radii[i]);
    const auto start = std::chrono::steady_clock::now();
    CGAL::Min_sphere_of_spheres_d<Traits> ball(discs.begin(), discs.end());
    std::copy(ball.center_cartesian_begin(), ball.center_cartesian_end(), center);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
