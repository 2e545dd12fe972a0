#include <comoving/mesh/wall_nodes.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/normal_frames.h>
#include <comoving/solvers/sliding.h>

#include <boost/container/static_vector.hpp>

namespace comoving
{
  namespace
  {
    /** Orthonormal directions in which a node is free. */
    template <int dim>
    using Axes = boost::container::static_vector<Tensor<1, dim>, dim - 1>;

    template <int dim>
    Axes<dim>
    axes_of(Tensor<2, dim> projector)
    {
      Axes<dim> axes;
      for (long n = std::lround(trace(projector)); n > 0; --n)
        {
          axes.push_back(direction_of(projector));
          projector -= outer_product(axes.back(), axes.back());
        }
      return axes;
    }

    /** A face's blocks of the integral of the squared rate of strain, row by
     * row. */
    template <int dim>
    std::vector<Tensor<2, dim>>
    strain_matrix(const Boundary<dim> &boundary, const unsigned int face)
    {
      const unsigned int          n      = boundary.surface().nodes_per_face();
      const auto                  points = boundary.quadrature_points(face);
      std::vector<Tensor<2, dim>> blocks(n * n);
      for (unsigned int q = 0; q < points.size(); ++q)
        {
          const auto           g = boundary.shape_gradients(face, q);
          const Tensor<2, dim> along =
            Tensor<2, dim>(unit_symmetric_tensor<dim>()) -
            outer_product(points[q].normal, points[q].normal);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              blocks[i * n + j] +=
                points[q].weight / 2 *
                (g[i] * g[j] * along + outer_product(g[j], g[i]));
        }
      return blocks;
    }

    /** Adds the best motion along the @p axes to a @p velocity: that with the
     * least gradient, plus the rate of strain times a weight. Both need only be
     * given at this rank's nodes. */
    template <int dim>
    void
    deform_least(const Boundary<dim>          &boundary,
                 const std::vector<Axes<dim>> &axes,
                 const double                  strain_weight,
                 std::vector<Tensor<1, dim>>  &velocity)
    {
      // No node has more axes.
      constexpr int               n = dim - 1;
      std::vector<double>         slides(n * axes.size());
      std::vector<MatrixEntry>    entries;
      std::vector<Tensor<2, dim>> strain;
      std::size_t                 k = 0;
      for_each_entry(
        boundary, [&](unsigned int f, int i, int j, double, double stiffness) {
          Tensor<2, dim> block = stiffness * unit_symmetric_tensor<dim>();
          if (strain_weight > 0)
            {
              if (k == strain.size())
                std::tie(strain, k) = std::pair(strain_matrix(boundary, f), 0);
              block += strain_weight * strain[k++];
            }
          for (int a = 0; a < int(axes[i].size()); ++a)
            {
              const Tensor<1, dim> axis = axes[i][a] * block;
              slides[n * i + a] -= axis * velocity[j];
              for (int b = 0; b < int(axes[j].size()) && n * j + b <= n * i + a;
                   ++b)
                entries.push_back({n * i + a, n * j + b, axis * axes[j][b]});
            }
        });
      const FaceShare &share = boundary.share();
      SharedCholesky(share.communicator, slides.size(), std::move(entries))
        .solve(slides);
      for (const unsigned int i : share.nodes)
        for (unsigned int a = 0; a < axes[i].size(); ++a)
          velocity[i] += slides[n * i + a] * axes[i][a];
      share.spread(&velocity[0][0], dim);
    }
  } // namespace

  template <int dim>
  std::vector<Tensor<1, dim>>
  sliding_velocity(const MovingMesh<dim>     &mesh,
                   const std::vector<double> &speeds)
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    AssertDimension(speeds.size(), boundary.n_nodes());

    std::vector<Tensor<1, dim>> velocity(speeds.size());
    std::vector<Axes<dim>>      axes(speeds.size());
    for (const unsigned int i : boundary.share().nodes)
      {
        const Tensor<1, dim> &normal = boundary.normals()[i];
        const Tensor<2, dim>  frame  = frame_around(normal);
        velocity[i] = speeds[i] / normal.norm_square() * normal;
        for (int d = 1; d < dim; ++d)
          axes[i].push_back(frame[d]);
      }
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (const unsigned int i = node.on_moving; node.is_contact())
          {
            const Tensor<1, dim> along = node.freedom * boundary.normals()[i];
            const double         inverse =
              node.is_pinned() ? 0 : 1 / along.norm_square();
            velocity[i] = speeds[i] * inverse * along;
            axes[i]     = axes_of<dim>(node.freedom -
                                   inverse * outer_product(along, along));
          }
    // The faces at a contact line turn far, which the gradient alone takes for
    // a deformation.
    constexpr double weight_at_contacts = 10;
    deform_least<dim>(boundary,
                      axes,
                      mesh.has_contact_line() ? weight_at_contacts : 0,
                      velocity);
    return velocity;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  wall_velocity(const MovingMesh<dim>             &mesh,
                const std::vector<Tensor<1, dim>> &velocity)
  {
    if (!mesh.has_sliding_nodes())
      return {};
    const Boundary<dim>        &wall = mesh.plane_fixed_boundary();
    std::vector<Tensor<1, dim>> result(wall.n_nodes());
    std::vector<Axes<dim>>      axes(wall.n_nodes());
    for (const auto &node : mesh.walls()->nodes)
      if (node.is_contact())
        result[node.on_fixed] = velocity[node.on_moving];
      else
        axes[node.on_fixed] = axes_of(node.freedom);
    deform_least<dim>(wall, axes, 0, result);
    return result;
  }

  template std::vector<Tensor<1, 2>>
  sliding_velocity(const MovingMesh<2> &, const std::vector<double> &);
  template std::vector<Tensor<1, 3>>
  sliding_velocity(const MovingMesh<3> &, const std::vector<double> &);
  template std::vector<Tensor<1, 2>>
  wall_velocity(const MovingMesh<2> &, const std::vector<Tensor<1, 2>> &);
  template std::vector<Tensor<1, 3>>
  wall_velocity(const MovingMesh<3> &, const std::vector<Tensor<1, 3>> &);
} // namespace comoving
