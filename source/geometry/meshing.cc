#include <comoving/geometry/meshing.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  void
  require_memory(const MeshRequest &request,
                 const int          dim,
                 const double       n_cells)
  {
    if (const auto objection = request.memory.objection(
          dim, n_cells * std::pow(2., dim * request.level), request.degree))
      throw MeshingError(MeshingError::Culprit::mesh_size,
                         *objection +
                           " Raise Mesh size, lower Cells per turn or Degree, "
                           "or run on more machines.");
  }

  double
  target_size(const MeshRequest &request,
              const int          dim,
              const double       volume,
              const double       diameter)
  {
    if (request.size)
      return *request.size;

    // Linear cells get as many nodes as those of the default degree would. The
    // diameter keeps a domain that grows thin from taking ever more cells.
    const double size = dim == 2 ?
                          std::max(std::sqrt(volume / 200), diameter / 100) :
                          std::max(std::cbrt(volume / 1200), diameter / 60);
    return std::min(
      request.auto_scale * size / (request.degree > 1 ? 1 : (dim == 2 ? 3 : 2)),
      request.auto_scale *
        std::pow(volume / std::max(request.min_auto_cells, 1.), 1. / dim));
  }

  double
  moving_size(MeshRequest  request,
              const int    dim,
              const double size,
              const double volume,
              const double diameter)
  {
    if (request.cells_per_turn == 0)
      return size;
    request.min_auto_cells = 0;
    // A circle then gets a third more edges than its bend asks for.
    return std::min(size, 1.5 * target_size(request, dim, volume, diameter));
  }

  unsigned int
  n_refinements_for(const int dim, const double n_cells)
  {
    constexpr double max_coarse_cells = 3500;
    return std::max(0., std::ceil(std::log2(n_cells / max_coarse_cells) / dim));
  }
} // namespace comoving
