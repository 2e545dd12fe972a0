#include <comoving/driver/topology_watch.h>
#include <comoving/solvers/sliding.h>

namespace comoving
{
  namespace
  {
    /** A site that is within this factor of being due shares the new mesh. */
    constexpr double slack_for_company = 3;


    /** A volume that goes like (T - t)^p lasts p times as long as its rate
     * says, and that shows p. */
    template <int dim>
    double
    power_of_decay(const Site<dim>                       &site,
                   const std::vector<ShrinkingPart<dim>> &old_parts,
                   const double                           step_size)
    {
      const auto old = std::min_element(
        old_parts.begin(), old_parts.end(), [&](const auto &a, const auto &b) {
          return a.site.from.distance(site.from) <
                 b.site.from.distance(site.from);
        });
      constexpr double least = 0.5, most = 3;
      return old == old_parts.end() || old->site.time_left <= site.time_left ?
               1 :
               std::clamp(step_size / (old->site.time_left - site.time_left),
                          least,
                          most);
    }
  } // namespace

  template <int dim>
  TopologyWatch<dim>::TopologyWatch(const Resolution &resolution)
    : resolution(resolution)
  {}

  template <int dim>
  double
  TopologyWatch<dim>::relative_radius() const
  {
    // The lasting error of a cut is about the area that it moves. And surface
    // tension acts on it in a time like the cube of the radius, which must stay
    // above round-off.
    constexpr double share_of_root = 0.03;
    return share_of_root * std::cbrt(resolution.event_tolerance);
  }

  template <int dim>
  void
  TopologyWatch<dim>::offer(const Site<dim> &site, const double time)
  {
    // Anything later is not the reason why the steps fail.
    constexpr double most_share_of_time = 0.05;
    if (((site.time_left < most_share_of_time * time &&
          time + site.time_left <= resolution.scheme.end_time) ||
         !resolution.scheme.traits().has_time) &&
        (last_resort.empty() || site.time_left < last_resort[0].time_left))
      last_resort = {site};
  }

  template <int dim>
  bool
  TopologyWatch<dim>::is_due(const ShrinkingPart<dim>  &part,
                             const Discretization<dim> &now,
                             const double               time,
                             const double               slack) const
  {
    const Site<dim> &site      = part.site;
    const double     tolerance = resolution.event_tolerance,
                 end_time      = resolution.scheme.end_time;
    if (time + site.time_left > end_time)
      return false;
    if (site.volume <
        slack * std::pow(relative_radius() * most_size,
                         now.mesh->is_axisymmetric() ? dim + 1 : dim))
      return true;

    // Its last flux reaches the others early, which is an error of the second
    // order. What a field gets from it is spread evenly, which is one of the
    // first.
    constexpr double share_of_root = 0.1, share_of_run = 1e-2;
    const double     share = now.model->carries_field() ?
                               tolerance :
                               share_of_root * std::sqrt(tolerance);
    return site.volume < slack * share * most_volume &&
           (!resolution.scheme.traits().has_time ||
            (site.time_left * part.speed_of_others <
               slack * std::sqrt(tolerance) * most_size &&
             site.time_left < share_of_run * end_time &&
             time + 2 * site.time_left < end_time));
  }

  template <int dim>
  void
  TopologyWatch<dim>::watch_parts(const Discretization<dim> &now,
                                  const double               time,
                                  const double               step_size)
  {
    const PartSurvey<dim> survey(now);
    most_volume = std::max(most_volume, survey.volume);

    std::vector<ShrinkingPart<dim>> parts = survey.shrinking;
    for (ShrinkingPart<dim> &part : parts)
      {
        constexpr double share_of_life = 0.6, small_share = 1e-2;
        part.site.time_left *= power_of_decay(part.site, old_parts, step_size);
        longest_step =
          std::min(longest_step, share_of_life * part.site.time_left);
        if (part.site.volume < small_share * most_volume)
          offer(part.site, time);
      }
    old_parts = survey.shrinking;

    if (std::none_of(parts.begin(), parts.end(), [&](const auto &part) {
          return is_due(part, now, time, 1);
        }))
      return;
    for (const ShrinkingPart<dim> &part : parts)
      if (is_due(part, now, time, slack_for_company))
        due.push_back(part.site);
    if (due.size() < survey.n_parts)
      return;

    // The last state of a run should look like its end.
    constexpr double last_size = 1e-2;
    const double     last_volume =
      most_volume *
      std::pow(last_size, now.mesh->is_axisymmetric() ? dim + 1 : dim);
    const auto is_above = [&](const double factor) {
      return [bound = factor * last_volume](const Site<dim> &site) {
        return site.volume > bound;
      };
    };
    const double factor =
      std::all_of(due.begin(), due.end(), is_above(1)) ? 1 : slack_for_company;
    due.erase(std::remove_if(due.begin(), due.end(), is_above(factor)),
              due.end());
  }

  template <int dim>
  void
  TopologyWatch<dim>::watch_narrowings(const Discretization<2>      &now,
                                       const std::vector<Narrowing> &narrowings,
                                       const double                  time,
                                       const double                  step_size)
  {
    const double tolerance         = resolution.event_tolerance,
                 speed             = now.mean_speed();
    const Instability &instability = now.evaluation.instability;
    const bool         is_smoothed = !instability.wave_lengths.empty() ||
                             now.model->curvature_coefficient() > 0;

    const auto urgency_of_gap = [&](const Narrowing &gap) {
      // Cells in a gap multiply as it closes. An end must not come within
      // Corners' reach of the axis.
      constexpr double widest = 1e-2, at_rest = 2e-3, share_of_radius = 0.3,
                       share_of_root = 0.25, n_tolerances = 2;
      const double width = gap.width / gap.scale;
      if (!resolution.scheme.traits().has_time)
        return std::max(
          at_rest / width,
          std::min(widest / width, 2 * step_size / gap.site.time_left));
      const double least =
        std::max({n_tolerances * tolerance,
                  gap.is_meshed ? share_of_radius * relative_radius() : 0,
                  gap.is_at_end ? share_of_root * std::sqrt(tolerance) *
                                    most_size / gap.scale :
                                  0});
      return time + gap.site.time_left > resolution.scheme.end_time ?
               0 :
               std::max(least / width,
                        std::min(widest / width,
                                 n_tolerances * tolerance * gap.scale /
                                   (gap.site.time_left * speed)));
    };

    std::vector<Site<dim>> near;
    bool                   is_any_due = false;
    for (const Narrowing &narrowing : narrowings)
      if constexpr (dim == 2)
        {
          // A disc must be stuck well clear of the narrowest place.
          constexpr double least_widths = 3, radii_per_tip = 4;
          const bool       is_tip = narrowing.site.kind == Site<2>::Kind::tip;
          Site<2>          site   = narrowing.site;
          const double     usual =
            (is_tip ? tip_radii : 1) * relative_radius() * narrowing.scale;
          site.radius = std::max(usual, least_widths * narrowing.width);

          // The cusp of an ill-posed problem is its true end.
          if (is_tip && instability.is_ill_posed)
            continue;
          offer(site, time);
          if (is_tip && is_smoothed)
            continue;

          const double     urgency          = is_tip ?
                                                usual / (radii_per_tip * narrowing.width) :
                                                urgency_of_gap(narrowing);
          constexpr double share_with_cells = 0.5, share_without = 0.85;
          longest_step = std::min(
            longest_step,
            site.time_left * (narrowing.is_meshed || is_tip ? share_with_cells :
                                                              share_without));
          is_any_due |= urgency > 1;
          if (urgency * (is_tip ? 2 : slack_for_company) > 1)
            near.push_back(site);
        }
    if (!is_any_due)
      return;

    std::stable_sort(
      near.begin(), near.end(), [](const Site<dim> &a, const Site<dim> &b) {
        return std::pair(a.kind, a.time_left) < std::pair(b.kind, b.time_left);
      });
    due.insert(due.end(), near.begin(), near.end());
  }

  template <int dim>
  void
  TopologyWatch<dim>::accept(
    const Discretization<dim>                      &now,
    [[maybe_unused]] const std::vector<Point<dim>> &old_places,
    const double                                    time,
    const double                                    step_size)
  {
    // As fast as the steps of multistep may grow.
    constexpr double recovery = 1.25;
    recovering_step *= recovery;
    longest_step = std::numeric_limits<double>::infinity();
    most_size    = std::max(most_size, now.mesh->plane_boundary().scale());
    due.clear();
    last_resort.clear();

    watch_parts(now, time, step_size);
    if constexpr (dim == 2)
      watch_narrowings(now,
                       find_narrowings(*now.mesh, old_places, step_size),
                       time,
                       step_size);
  }

  template <int dim>
  void
  TopologyWatch<dim>::catch_up(const Discretization<dim> &now,
                               const double               time)
  {
    if (most_size > 0 || !(now.mean_speed() > 0))
      return;
    // A step that is short against any gap, and long against round-off.
    constexpr double     relative_stride = 1e-8;
    const Boundary<dim> &boundary        = now.mesh->plane_boundary();
    const double         step_size =
      relative_stride * boundary.diameter() / now.mean_speed();
    const std::vector<Tensor<1, dim>> velocity = sliding_velocity(
      *now.mesh, boundary.together().speeds_of(now.evaluation.load));
    std::vector<Point<dim>> places = boundary.surface().nodes;
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] -= step_size * velocity[i];
    accept(now, places, time, step_size);
  }

  template <int dim>
  void
  TopologyWatch<dim>::start_after(const Discretization<dim> &now,
                                  std::vector<Site<dim>>     sites,
                                  const bool                 has_events)
  {
    // A corner that lasts would otherwise take a new mesh for every step.
    constexpr double widening = 1.5, most_radii = 10;
    tip_radii = has_events ? 1 : std::min(widening * tip_radii, most_radii);

    due.clear();
    last_resort.clear();
    const Boundary<dim> &boundary = now.mesh->plane_boundary();
    for (Site<dim> &site : sites)
      {
        constexpr double first_share = 0.05;
        if (resolution.scheme.step_size)
          recovering_step =
            std::min(recovering_step,
                     first_share * site.radius /
                       boundary.maximum_of(now.evaluation.load));

        // If the steps cannot follow so small a cut, a wider one may do.
        constexpr double wider = 3, widest = 0.03;
        site.kind = Site<dim>::Kind::tip;
        if ((site.radius *= wider) < widest * most_size)
          last_resort.push_back(site);
      }
  }

  template <int dim>
  void
  TopologyWatch<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("step to event", longest_step);
    visit("recovering step", recovering_step);
    visit("most volume", most_volume);
    visit("most size", most_size);
    visit("tip radii", tip_radii);

    const auto visit_site = [&](const std::string &name, Site<dim> &site) {
      const auto key = [&](const std::string &member) {
        return name + " " + member;
      };
      auto kind = static_cast<int>(site.kind);
      visit_whole_number(visit, key("kind").c_str(), kind);
      site.kind = static_cast<typename Site<dim>::Kind>(kind);
      visit_whole_number(visit, key("number").c_str(), site.number);
      visit_whole_number(visit, key("side").c_str(), site.side);
      for (const auto &[member, value] :
           {std::pair("time left", &site.time_left),
            {"volume", &site.volume},
            {"rate", &site.rate},
            {"radius", &site.radius}})
        visit(key(member).c_str(), *value);
      for (int d = 0; d < dim; ++d)
        {
          visit(key(std::string("from ") + "xyz"[d]).c_str(), site.from[d]);
          visit(key(std::string("to ") + "xyz"[d]).c_str(), site.to[d]);
        }
    };
    const auto visit_list =
      [&](const std::string &name, auto &list, const auto &site_of) {
        std::size_t size = list.size();
        visit_whole_number(visit, name.c_str(), size);
        list.resize(size);
        for (std::size_t i = 0; i < size; ++i)
          visit_site(name + " " + std::to_string(i), site_of(list[i]));
      };
    const auto itself = [](Site<dim> &site) -> Site<dim> & { return site; };
    visit_list("due", due, itself);
    visit_list("last resort", last_resort, itself);
    visit_list(
      "shrinking", old_parts, [](ShrinkingPart<dim> &part) -> Site<dim> & {
        return part.site;
      });
  }

  template class TopologyWatch<2>;
  template class TopologyWatch<3>;
} // namespace comoving
