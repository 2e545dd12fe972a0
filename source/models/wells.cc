#include <comoving/base/format.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/mesh/point_loads.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/models/wells.h>
#include <comoving/solvers/solver_controls.h>

#include <deal.II/base/parameter_handler.h>

#include <set>

namespace comoving::models
{
  namespace
  {
    const std::string source_prefix = "source at";

    /** So near that the mesh's own error could decide on which side. */
    template <int dim>
    bool
    is_on(const Surface<dim> &surface, const Point<dim> &point)
    {
      constexpr double     share_of_face = 1e-2;
      const FaceIndex<dim> index(surface);
      const auto           foot = index.nearest(point);
      return foot.distance < share_of_face * index.faces[foot.face].size;
    }
  } // namespace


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
  }

  template <int dim>
  Wells<dim>::Wells(const Section      &section,
                    const Context<dim> &context,
                    const bool          seals_bubbles)
    : section(section)
    , mesh(context.mesh)
    , memory(context.memory != nullptr ? *context.memory : own_memory)
  {
    for (const auto &[place, rate] :
         section.expressions_at_points<dim>("Point sources"))
      {
        places.push_back(place);
        rates.push_back(rate);
        std::string &key = keys.emplace_back(source_prefix);
        for (int d = 0; d < dim; ++d)
          key += " " + all_digits(place[d]);
      }
    // A resumption may have removed some.
    for (auto note = memory.begin(); note != memory.end();)
      if (note->first.rfind(source_prefix, 0) == 0 &&
          std::count(keys.begin(), keys.end(), note->first) == 0)
        note = memory.erase(note);
      else
        ++note;

    if (!seals_bubbles)
      return;
    const std::vector<FrontPart<dim>> parts = parts_of(mesh);
    for (const FrontPart<dim> &part : parts)
      if (part.is_bubble)
        {
          std::set<unsigned int> nodes;
          for (const unsigned int f : part.faces)
            for (const unsigned int i :
                 mesh.moving_boundary().surface().face(f))
              nodes.insert(i);
          sealed.push_back({{nodes.begin(), nodes.end()}, 0});
          centroids.push_back(part.centroid);
        }
    is_all_sealed = sealed.size() == parts.size();

    SolverControls &controls = context.solver_controls;
    const auto recall = [&](const std::string &name, const std::size_t number) {
      return std::strtoul(
        std::exchange(memory[name], std::to_string(number)).c_str(),
        nullptr,
        10);
    };
    const std::size_t n_before       = recall("sealed bubbles", sealed.size());
    const std::size_t n_parts_before = recall("parts", parts.size());

    // Bubbles that merge or vanish take their parts with them.
    if (controls.data_warning.empty() &&
        (n_parts_before == 0 ?
           sealed.empty() :
           sealed.size() < n_before && parts.size() >= n_parts_before))
      controls.data_warning =
        section.origin("Bubbles") +
        (n_before == 0 ?
           ": no part of the moving boundary is a bubble at the start, so no "
           "volume is fixed until one forms." :
           ": a part of the moving boundary is no longer a bubble, so its "
           "volume is not fixed.") +
        " A bubble is closed, or shuts off a piece of one wall or a corner.";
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
    const auto dry =
      mesh.walls() ? mesh.walls()->wall->nearest(point) : std::nullopt;
    for (std::size_t k = 0; k < sealed.size(); ++k)
      if (std::binary_search(sealed[k].nodes.begin(),
                             sealed[k].nodes.end(),
                             moving.face(foot.face)[0]))
        {
          const bool is_behind_wall =
            dry && dry->distance(point) > mesh.walls()->wall->round_off &&
            (point - *dry) * (centroids[k] - *dry) < 0;
          return is_behind_wall ? std::nullopt : std::optional(k);
        }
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
    const auto phases = add_point_loads(mesh, places, strengths, load);

    for (std::size_t j = 0; j < places.size(); ++j)
      {
        const std::string region =
          phases[j] ? "phase " + std::to_string(*phases[j]) : "outside";
        if (memory.count(keys[j]) == 0 &&
            is_on(mesh.plane_boundary().surface(), places[j]))
          throw Failure(Status::invalid_data,
                        section.origin("Point sources") + ": the source at " +
                          brief(places[j]) +
                          " lies on the moving boundary, or too near it for "
                          "this mesh. Move it to one side.");
        if (memory.emplace(keys[j], region).first->second != region)
          throw Failure(Status::collision,
                        "The moving boundary reaches the point source at " +
                          brief(places[j]) +
                          ". The model does not hold beyond that: choose an "
                          "earlier End time.");
        if (phases[j] || fed_bubbles.count(j) > 0)
          continue;
        const auto bubble = bubble_around(places[j]);
        if (!bubble)
          throw Failure(Status::invalid_data,
                        section.origin("Point sources") + ": the source at " +
                          brief(places[j]) + " is outside the fluid." +
                          (mesh.n_phases() > 1 ?
                             "" :
                             " In a bubble, it needs hele-shaw with Bubbles = "
                             "fixed volume."));
        fed_bubbles[j] = *bubble;
      }
    for (const auto &[j, bubble] : fed_bubbles)
      bubbles[bubble].inflow -= strengths[j];
    return bubbles;
  }

  template class Wells<2>;
  template class Wells<3>;
} // namespace comoving::models
