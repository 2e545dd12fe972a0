#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/planar/size_field.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/surface_curves.h>

#include <deal.II/base/mpi.h>

namespace comoving
{
  template <int dim>
  double
  target_size(const MeshRequest  &request,
              const Surface<dim> &moving,
              const Surface<dim> &fixed,
              const MPI_Comm      communicator)
  {
    if (request.size)
      return *request.size;

    double volume = 0;
    for (const Surface<dim> *surface : {&moving, &fixed})
      for (const std::vector<unsigned int> &component : surface->components())
        if (surface == &fixed || !request.has_both_sides)
          volume += cone_volume(
            *surface, own_part_of(communicator, component), moving.nodes[0]);
    sum_in_place(communicator, &volume, 1);
    return target_size(request,
                       dim,
                       std::abs(volume),
                       std::max(moving.diameter(), fixed.diameter()));
  }

  template <int dim>
  double
  worst_edge_ratio(const MeshRequest  &request,
                   const double        domain_size,
                   const Surface<dim> &moving,
                   const MPI_Comm      communicator)
  {
    const double size = moving_size(request, domain_size, moving, communicator);

    double     worst = 0;
    const auto judge = [&](const double length,
                           const double turn,
                           const double smallest) {
      const double by_bend = turn * request.cells_per_turn / degrees(360);
      worst =
        std::max({worst, length / size, std::min(by_bend, length / smallest)});
    };

    // A 3D mesh is as fine everywhere, so a bend can ask for no more than this.
    [[maybe_unused]] constexpr double finest_share = 1. / 8;
    if constexpr (dim == 2)
      for (const std::vector<unsigned int> &faces : moving.components())
        {
          std::vector<double> lengths;
          double              total = 0;
          for (const unsigned int f : faces)
            total +=
              lengths.emplace_back(moving.nodes[moving.face(f)[0]].distance(
                moving.nodes[moving.face(f)[moving.degree]]));
          const std::vector<double> turns = face_turns(moving, faces);
          for (std::size_t i = 0; i < faces.size(); ++i)
            judge(lengths[i],
                  turns[i],
                  smallest_size_at_bends(size, total, request));
        }
    else
      for (const unsigned int f : own_part_of(communicator, moving.n_faces()))
        for (unsigned int d = 0; d < 2; ++d)
          {
            // Across the middle of the face, along one of its axes.
            Point<2> from(0.5, 0.5), to = from;
            from[d]      = 0;
            to[d]        = 1;
            const auto a = moving.evaluate(f, from), b = moving.evaluate(f, to);
            const Tensor<1, 3> m = a.area_vector(), n = b.area_vector();
            judge(a.position.distance(b.position) / max_outer_edge,
                  std::atan2(cross_product_3d(m, n).norm(), m * n),
                  finest_share * size);
          }
    return std::ldexp(Utilities::MPI::max(worst, communicator), request.level);
  }

  template double
  target_size(const MeshRequest &,
              const Surface<2> &,
              const Surface<2> &,
              MPI_Comm);
  template double
  target_size(const MeshRequest &,
              const Surface<3> &,
              const Surface<3> &,
              MPI_Comm);
  template double
  worst_edge_ratio(const MeshRequest &, double, const Surface<2> &, MPI_Comm);
  template double
  worst_edge_ratio(const MeshRequest &, double, const Surface<3> &, MPI_Comm);
} // namespace comoving
