#include <comoving/base/format.h>
#include <comoving/driver/site_survey.h>
#include <comoving/driver/surgery.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/geometry/surgery/opening.h>
#include <comoving/geometry/surgery/vacated_wall.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  namespace
  {
    /** What an opening has done to the strands that it has cut; nothing if it
     * has only blunted a tip. */
    std::optional<std::string>
    kind_of(const Opening &opening)
    {
      if (opening.cut.empty())
        return {};
      if (opening.more_on_wall > 0)
        return "attach";
      if (opening.n_parts != opening.cut.size())
        return opening.n_parts < opening.cut.size() ? "merge" : "split";
      if (opening.more_on_wall < 0)
        return "detach";

      // About the axis, a hole has opened or closed.
      if (opening.more_on_axis != 0)
        return opening.more_on_axis < 0 ? "split" : "merge";
      if (opening.n_bridges > 1)
        return "merge";
      return {};
    }

    /** That of the part of a @p site on the mesh of the @p survey, which may be
     * a newer one. */
    template <int dim>
    std::optional<unsigned int>
    number_of(const Site<dim> &site, const PartSurvey<dim> &survey)
    {
      constexpr double slack   = 0.25;
      const Site<dim> *nearest = nullptr;
      for (const ShrinkingPart<dim> &part : survey.shrinking)
        if (std::abs(part.site.volume - site.volume) < slack * site.volume &&
            (nearest == nullptr || part.site.from.distance(site.from) <
                                     nearest->from.distance(site.from)))
          nearest = &part.site;
      return nearest != nullptr ? std::optional<unsigned int>(nearest->number) :
                                  std::nullopt;
    }


  } // namespace

  template <int dim>
  Surgery<dim>::Surgery(const Discretization<dim>    &now,
                        const std::vector<Site<dim>> &sites,
                        const double                  time,
                        const double                  widening)
    : boundary{now.mesh->plane_boundary().surface(),
               dim == 2 ? Surface<dim>() : now.mesh->fixed_boundary().surface(),
               {},
               0.}
    , now(now)
    , time(time)
  {
    std::vector<Site<dim>> parts, others;
    for (const Site<dim> &site : sites)
      (site.kind == Site<dim>::Kind::part ? parts : others).push_back(site);
    if (!parts.empty())
      remove_parts(parts);

    // The last flux of a part would be mistaken for that of a fresh cut.
    if (has_changed)
      return;
    cuts = others;
    while (!others.empty() && boundary.moving.n_faces() > 0)
      open_first(others, widening);
  }

  template <int dim>
  void
  Surgery<dim>::add_event(const std::string &kind,
                          const Point<dim>  &place,
                          const double       time_left)
  {
    Event &event = events.emplace_back(Event{time + time_left, kind});
    for (int d = 0; d < dim; ++d)
      event.place[d] = place[d];
    boundary.news += (boundary.news.empty() ? "Event: " : " Event: ") + kind +
                     " at " + brief(place) + ", t = " + brief(event.time, 7) +
                     ".";
  }

  template <int dim>
  void
  Surgery<dim>::remove_parts(const std::vector<Site<dim>> &sites)
  {
    std::vector<std::vector<unsigned int>> components =
      boundary.moving.components();
    const PartSurvey<dim> survey(now);
    double                volume = 0, rate = 0;
    for (const Site<dim> &site : sites)
      if (const auto number = number_of(site, survey);
          number && !components[*number].empty())
        {
          // In 2D, the mesher finds the wet wall for itself.
          if constexpr (dim == 3)
            if (const Surface<3> part =
                  part_of(boundary.moving, components[*number]);
                !rim_vertices(part).empty())
              {
                if (boundary.phases.empty())
                  boundary.phases = now.mesh->space().fixed.phases;
                vacate_wall(part,
                            *now.mesh->walls()->wall,
                            now.mesh->n_phases() > 1,
                            boundary.fixed,
                            boundary.phases);
              }
          components[*number].clear();
          volume += site.volume;
          rate += site.rate;
          add_event("vanish", site.from, site.time_left);
        }
    if (events.empty())
      return;

    std::vector<unsigned int> faces;
    for (const std::vector<unsigned int> &own : components)
      faces.insert(faces.end(), own.begin(), own.end());
    boundary.moving    = part_of(boundary.moving, faces);
    boundary.afterlife = volume / rate;
    has_changed        = true;
  }

  template <int dim>
  void
  Surgery<dim>::open_first(std::vector<Site<dim>>       &sites,
                           [[maybe_unused]] const double widening)
  {
    const Site<dim> site = sites.front();
    sites.erase(sites.begin());
    if constexpr (dim == 2)
      {
        const Surface<2> curve = boundary.moving;
        const Strands    strands(curve);
        const Wall<2>   *wall  = now.mesh->walls() != nullptr ?
                                   now.mesh->walls()->wall.get() :
                                   nullptr;
        const auto       angle = [&](const Point<2>    &place,
                               const unsigned int group) {
          return now.model->contact_angle.at(place, group, time);
        };
        const Strands::Place seed = strands.nearest(site.from).first;

        // With another disc, other places decide where it sticks. Ends that
        // meet at a flat angle need a large one to clear the wall.
        const bool is_gap        = site.kind == Site<2>::Kind::gap;
        const bool must_free_end = is_gap && strands.is_end(seed);
        for (const double factor : {1., 1.3, 1.8, 2.5, 4., 7., 12.})
          {
            const ThinZone zone(
              strands,
              {site.side, factor * widening * site.radius, wall, angle},
              {seed});
            const std::optional<Opening> opening = open_up(zone);
            if (!opening || (must_free_end && !kind_of(*opening) &&
                             opening->removed.empty()))
              continue;


            const double time_left = is_gap ? site.time_left : 0;
            const bool is_at_wall  = is_gap && strands.nearest(site.to).second >
                                                site.from.distance(site.to) / 2;
            const Point<2> place =
              is_at_wall ? site.to : site.from + (site.to - site.from) / 2;
            const bool is_on_axis =
              wall != nullptr && wall->axis && place[0] <= wall->round_off;
            if (const auto kind = kind_of(*opening))
              add_event(*kind, place, time_left);
            else if (is_at_wall && !is_on_axis && opening->cut.empty())
              add_event("attach", place, time_left);
            for (const unsigned int k : opening->removed)
              add_event("vanish",
                        opening->cut.empty() ?
                          place :
                          box_around(curve, strands.all[k].faces).middle(),
                        time_left);

            sites.erase(std::remove_if(sites.begin(),
                                       sites.end(),
                                       [&](const Site<2> &other) {
                                         return zone.contains(
                                           strands.nearest(other.from).first);
                                       }),
                        sites.end());
            lead = std::max(lead, time_left * now.mean_speed());
            constexpr double notable_share = 1e-3;
            is_doubtful |= time_left > notable_share * time;
            boundary.moving = opening->moving;
            has_changed     = true;
            return;
          }
      }
  }

  template class Surgery<2>;
  template class Surgery<3>;
} // namespace comoving
