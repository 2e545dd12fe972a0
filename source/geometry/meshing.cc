#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/meshing.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  MeshingError
  MeshingError::side_by_side()
  {
    return {FaceKind::fixed,
            "The moving and the fixed boundary lie side by side, with no "
            "domain between them. One must be inside the other: check their "
            "sizes and centers."};
  }

  void
  require_memory(const MeshRequest &request,
                 const int          dim,
                 const double       n_cells)
  {
    if (const auto objection = request.memory.objection(
          dim, n_cells * std::pow(2., dim * request.level), request.degree))
      throw MeshingError(std::nullopt,
                         *objection + " Raise Mesh size, lower Cells per turn "
                                      "or Degree, or run on more machines.");
  }

  double
  target_size(const MeshRequest &request,
              const int          dim,
              const double       volume,
              const double       diameter)
  {
    Assert(volume >= 0 && diameter > 0, ExcMessage("No such domain."));
    if (request.size)
      return *request.size;

    // Enough for five digits at the plain degree in 2D, and for four in 3D.
    const double n_cells = dim == 2 ? 200 : 1200;
    // Keeps a domain that grows thin from taking ever more cells.
    const double most_cells_across = dim == 2 ? 100 : 60;
    // Linear cells get as many nodes as those of the plain degree would.
    const double n_parts = request.degree > 1 ? 1 : (dim == 2 ? 3 : 2);

    const auto size_for = [&](const double n) {
      return std::pow(volume / n, 1. / dim);
    };
    return request.auto_scale *
           std::min(std::max(size_for(n_cells), diameter / most_cells_across) /
                      n_parts,
                    size_for(std::max(request.min_auto_cells, 1.)));
  }

  template <int dim>
  double
  moving_size(MeshRequest         request,
              const double        size,
              const Surface<dim> &moving,
              const MPI_Comm      communicator)
  {
    if (request.cells_per_turn == 0 || moving.n_faces() == 0)
      return size;

    const auto components = moving.components();
    double     volume     = 0;
    for (const std::vector<unsigned int> &faces : components)
      volume += cone_volume(moving,
                            own_part_of(communicator, faces),
                            moving.nodes[moving.face(faces[0])[0]]);
    sum_in_place(communicator, &volume, 1);

    // An open front encloses nothing, and counts as a box of its own scale.
    const double scale = own_scale(moving, components);
    if (!rim_vertices(moving).empty())
      volume = std::pow(scale, dim);

    // A circle then gets a third more edges than its bend asks for.
    constexpr double most_stretch = 1.5;
    request.min_auto_cells        = 0;
    return std::min(
      size, most_stretch * target_size(request, dim, std::abs(volume), scale));
  }

  unsigned int
  n_refinements_for(const int dim, const double n_cells)
  {
    // Meshing takes a fraction of a second then, and every rank can hold it.
    constexpr double max_coarse_cells = 3500;
    return std::max(0., std::ceil(std::log2(n_cells / max_coarse_cells) / dim));
  }

  template double
  moving_size(MeshRequest, double, const Surface<2> &, MPI_Comm);
  template double
  moving_size(MeshRequest, double, const Surface<3> &, MPI_Comm);
} // namespace comoving
