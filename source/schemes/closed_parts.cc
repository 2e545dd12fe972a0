#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/schemes/closed_parts.h>

namespace comoving
{
  template <int dim>
  ClosedParts<dim>::ClosedParts(const Boundary<dim> &boundary)
    : boundary(boundary)
  {
    const auto &components = boundary.components();
    for (const std::vector<unsigned int> &faces : components)
      if (Part part{faces, {}};
          components.size() > 1 &&
          rim_vertices(part_of(boundary.surface(), faces, &part.nodes)).empty())
        parts.push_back(std::move(part));
  }

  template <int dim>
  double
  ClosedParts<dim>::sum_over(const Part                &part,
                             const std::vector<double> &values) const
  {
    double sum = 0;
    for (const unsigned int i : part.nodes)
      sum += values[i];
    return sum;
  }

  template <int dim>
  void
  ClosedParts<dim>::keep_volumes(const BackwardDifferences<dim> &formula,
                                 const History<dim>             &history,
                                 const std::vector<double>      &load,
                                 Field &displacements) const
  {
    if (parts.empty())
      return;
    Surface<dim> shape = boundary.surface();
    const Field  none(displacements.size());
    for (const Part &part : parts)
      {
        const auto volume_at = [&](const Field &offsets) {
          for (const unsigned int i : part.nodes)
            shape.nodes[i] =
              boundary.surface().nodes[i] + (offsets[i] - formula.predicted[i]);
          return shape.signed_volume(part.faces);
        };
        double missing =
          formula.gamma * sum_over(part, load) - volume_at(displacements);
        for (std::size_t j = 0; j < formula.base_weights.size(); ++j)
          missing += formula.base_weights[j] *
                     volume_at(j == 0 ? none : history.moments[j - 1].offsets);

        const double shift = missing / sum_over(part, boundary.weights());
        for (const unsigned int i : part.nodes)
          displacements[i] +=
            shift / boundary.normals()[i].norm_square() * boundary.normals()[i];
      }
  }

  template <int dim>
  void
  ClosedParts<dim>::loosen(const std::vector<double> &load,
                           const double               time_left,
                           const double               tolerance,
                           std::vector<double>       &allowed) const
  {
    const Surface<dim> &surface = boundary.surface();
    const double        scale   = boundary.scale();
    for (const Part &part : parts)
      {
        // At a constant speed, it lasts dim times as long as its rate says.
        if (dim * life_of(part, load) > time_left)
          continue;

        // Its error reaches the others as a volume, which goes with its size,
        // and for its life, which does too.
        const Box<dim> box    = box_around(surface, part.faces);
        const double   size   = (box.upper - box.lower)[box.longest_axis()];
        const double   factor = std::min(std::pow(scale / size, 2),
                                       size / scale / std::sqrt(tolerance));
        for (const unsigned int i : part.nodes)
          allowed[i] *= std::max(factor, 1.);
      }
  }

  template <int dim>
  double
  ClosedParts<dim>::life_of(const Part                &part,
                            const std::vector<double> &load) const
  {
    const double life =
      -boundary.surface().signed_volume(part.faces) / sum_over(part, load);
    return life > 0 ? life : std::numeric_limits<double>::infinity();
  }

  template <int dim>
  double
  ClosedParts<dim>::shortest_life(const std::vector<double> &load) const
  {
    double shortest = std::numeric_limits<double>::infinity();
    for (const Part &part : parts)
      shortest = std::min(shortest, life_of(part, load));
    return shortest;
  }

  template class ClosedParts<2>;
  template class ClosedParts<3>;
} // namespace comoving
