#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/mpi.h>

#include <memory>

namespace comoving
{
  template <int dim>
  FaceIndex<dim>::FaceIndex(const Surface<dim> &surface)
  {
    Assert(surface.n_faces() > 0, ExcEmptyObject());
    std::vector<typename BoxTree<dim>::Item> items;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      items.push_back({faces.emplace_back(surface, f).box});
    tree = BoxTree<dim>(items);
  }

  template <int dim>
  auto
  FaceIndex<dim>::nearest(const Point<dim> &point, const double slack) const
    -> Foot
  {
    const Surface<dim> &surface = *faces[0].surface;
    Foot                best{0, {}, std::numeric_limits<double>::infinity()};
    tree.search(
      {point, point}, best.distance, [&](const unsigned int f, double) {
        const auto nodes = surface.face(f);
        const auto node  = std::min_element(
          nodes.begin(), nodes.end(), [&](const auto i, const auto j) {
            return point.distance_square(surface.nodes[i]) <
                   point.distance_square(surface.nodes[j]);
          });
        const Foot start{
          f,
          lobatto_points<dim - 1>(surface.degree)[node - nodes.begin()],
          point.distance(surface.nodes[*node])};
        Foot end = start;
        end.distance =
          point.distance(faces[f].foot(point, end.unit_point, slack).position);

        // Far from a curved face, the search for the foot may go astray.
        for (const Foot &foot : {end, start})
          if (foot.distance < best.distance)
            best = foot;
      });
    return best;
  }

  template <int dim>
  double
  FaceIndex<dim>::farthest_of(const Surface<dim> &other,
                              const MPI_Comm      communicator) const
  {
    // The error of an interpolant peaks midway between its nodes.
    std::vector<double> lines = LagrangeBasis::of_degree(other.degree).points;
    for (unsigned int i = 0; i < other.degree; ++i)
      lines.push_back((lines[i] + lines[i + 1]) / 2);

    double     farthest = 0;
    const auto points   = lattice_points<dim - 1>(lines);
    for (const unsigned int f : own_part_of(communicator, other.n_faces()))
      for (const Point<dim - 1> &unit_point : points)
        farthest = std::max(
          farthest, nearest(other.evaluate(f, unit_point).position).distance);
    return Utilities::MPI::max(farthest, communicator);
  }

  template <int dim>
  Projection<dim>
  FaceIndex<dim>::projection_onto(Surface<dim> surface)
  {
    const auto own = std::make_shared<const Surface<dim>>(std::move(surface));
    return [own, index = std::make_shared<const FaceIndex>(*own)](
             const Point<dim> &point) {
      const Foot foot = index->nearest(point, 0);
      return own->evaluate(foot.face, foot.unit_point).position;
    };
  }

  template class FaceIndex<2>;
  template class FaceIndex<3>;
} // namespace comoving
