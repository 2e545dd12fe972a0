#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/normal_frames.h>
#include <comoving/solvers/sliding.h>

namespace comoving
{
  template <int dim>
  std::vector<Tensor<1, dim>>
  sliding_velocity(const Boundary<dim>       &boundary,
                   const std::vector<double> &speeds)
  {
    AssertDimension(speeds.size(), boundary.n_nodes());
    std::vector<Tensor<1, dim>> velocity;
    std::vector<Tensor<2, dim>> frames;
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      {
        const Tensor<1, dim> &normal = boundary.normals()[i];
        velocity.push_back(speeds[i] / normal.norm_square() * normal);
        frames.push_back(frame_around(normal));
      }

    // The unknowns are the components along rows 1, ... of the frames.
    const auto unknown = [](const int node, const int axis) {
      return (dim - 1) * node + axis - 1;
    };
    std::vector<double>      slides((dim - 1) * boundary.n_nodes());
    std::vector<MatrixEntry> entries;
    for_each_entry(
      boundary, [&](unsigned int, int i, int j, double, double stiffness) {
        for (int a = 1; a < dim; ++a)
          {
            slides[unknown(i, a)] -= stiffness * (frames[i][a] * velocity[j]);
            for (int b = 1; b < dim; ++b)
              if (unknown(j, b) <= unknown(i, a))
                entries.push_back({unknown(i, a),
                                   unknown(j, b),
                                   stiffness * (frames[i][a] * frames[j][b])});
          }
      });
    SparseCholesky(slides.size(), entries).solve(slides);

    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      for (int a = 1; a < dim; ++a)
        velocity[i] += slides[unknown(i, a)] * frames[i][a];
    return velocity;
  }

  template std::vector<Tensor<1, 2>>
  sliding_velocity(const Boundary<2> &, const std::vector<double> &);
  template std::vector<Tensor<1, 3>>
  sliding_velocity(const Boundary<3> &, const std::vector<double> &);
} // namespace comoving
