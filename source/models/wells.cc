#include <comoving/base/format.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/mesh/point_location.h>
#include <comoving/models/wells.h>

#include <deal.II/base/parameter_handler.h>

#include <set>

namespace comoving::models
{
  template <int dim>
  void
  Wells<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Point sources",
      "",
      Patterns::Anything(),
      "As \"x, y: rate; x, y: rate\", with a z each in 3D. A rate is the "
      "volume that enters in a unit of time, and may depend on t.");
    prm.declare_entry(
      "Bubbles",
      "shared pressure",
      Patterns::Selection("shared pressure|fixed volume"),
      "With fixed volume, each bubble has a pressure of its own, and only a "
      "point source inside it changes its volume.");
  }

  template <int dim>
  Wells<dim>::Wells(const Section &section, const MovingMesh<dim> &mesh)
    : section(section)
    , mesh(mesh)
  {
    for (const auto &[place, rate] :
         section.expressions_at_points<dim>("Point sources"))
      {
        places.push_back(place);
        rates.push_back(rate);
      }

    if (section.is_default("Bubbles"))
      return;
    const std::vector<FrontPart<dim>> parts = parts_of(mesh);
    for (const FrontPart<dim> &part : parts)
      if (part.is_bubble && section.text("Bubbles") == "fixed volume")
        {
          std::set<unsigned int> nodes;
          for (const unsigned int f : part.faces)
            for (const unsigned int i :
                 mesh.moving_boundary().surface().face(f))
              nodes.insert(i);
          sealed.push_back({{nodes.begin(), nodes.end()}, 0});
        }
    is_all_sealed = sealed.size() == parts.size();
  }

  template <int dim>
  std::optional<std::size_t>
  Wells<dim>::bubble_around(const Point<dim> &point) const
  {
    const Surface<dim> &moving = mesh.moving_boundary().surface();
    const Surface<dim> &fixed  = mesh.fixed_boundary().surface();
    const auto          foot   = FaceIndex<dim>(moving).nearest(point);

    // An end of the bubble is as near as the wall beside it.
    constexpr double round_off = 1e-9;
    if (fixed.n_faces() > 0 && FaceIndex<dim>(fixed).nearest(point).distance <
                                 (1 - round_off) * foot.distance)
      return {};
    for (std::size_t k = 0; k < sealed.size(); ++k)
      if (std::binary_search(sealed[k].nodes.begin(),
                             sealed[k].nodes.end(),
                             moving.face(foot.face)[0]))
        return k;
    return {};
  }

  template <int dim>
  std::vector<SealedPart>
  Wells<dim>::add_to(NodalVector &load, const double time)
  {
    std::vector<SealedPart> bubbles = sealed;
    if (places.empty())
      return bubbles;

    std::vector<double> strengths;
    for (std::size_t j = 0; j < places.size(); ++j)
      strengths.push_back(rates[j](places[j], time));
    const std::vector<bool> is_inside =
      add_point_loads(mesh, places, strengths, load);

    for (std::size_t j = was_inside.size(); j < places.size(); ++j)
      {
        if (!is_inside[j])
          {
            const auto bubble = bubble_around(places[j]);
            if (!bubble)
              throw Failure(Status::invalid_data,
                            section.origin("Point sources") +
                              ": the source at " + brief(places[j]) +
                              " is outside the fluid. In a bubble, it needs "
                              "Bubbles = fixed volume.");
            fed_bubbles[j] = *bubble;
          }
        was_inside.push_back(is_inside[j]);
      }

    for (std::size_t j = 0; j < places.size(); ++j)
      if (is_inside[j] != was_inside[j])
        throw Failure(Status::collision,
                      "The moving boundary reaches the point source at " +
                        brief(places[j]) +
                        ". The model does not hold beyond that: choose an "
                        "earlier End time.");
    for (const auto &[j, bubble] : fed_bubbles)
      bubbles[bubble].inflow -= strengths[j];
    return bubbles;
  }

  template class Wells<2>;
  template class Wells<3>;
} // namespace comoving::models
