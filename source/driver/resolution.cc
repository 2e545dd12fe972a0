#include <comoving/driver/resolution.h>
#include <comoving/numerics/lagrange_basis.h>

#include <algorithm>
#include <cmath>

// The numbers in this file were tuned on the gallery in
// tests/system/gallery.py, and doc/method.md has what they reach.

namespace comoving
{
  namespace
  {
    /** On an unstable front. Higher ones cost more than they gain. */
    constexpr int
    unstable_degree(const int dim)
    {
      return dim == 2 ? 7 : 4;
    }

    double
    edges_per_wave_at(const int dim, const int degree)
    {
      // Four edges at degree 7, and lower degrees need more nodes too. A 3D
      // mesh is as fine everywhere, and aims at a digit less.
      constexpr double reference_degree = 7, exponent_of_degree = 1.6;
      return (dim == 2 ? 4 : 1.25) *
             std::pow(reference_degree / degree, exponent_of_degree);
    }

    /** Beyond this, the cost of a cell outgrows its digits. */
    constexpr int
    highest_degree(const int dim)
    {
      return dim == 2 ? max_degree : 6;
    }

    /** In time: the error of a ripple falls as this power of the steps. */
    constexpr double usual_order = 4;

    /** Below this, round-off and not the tolerance decides the steps. */
    constexpr double least_tolerance = 1e-13;

    /** Takes every error of the steps and the remeshings by about @p factor. */
    void
    scale_tolerances(Resolution &resolution, const double factor)
    {
      resolution.scheme.tolerance *= factor;
      resolution.remeshing_tolerance *= factor;
      resolution.event_tolerance *= factor;
      resolution.growth_per_step *= std::pow(factor, 1 / usual_order);
    }

    void
    scale_edges(Resolution &resolution, const double factor)
    {
      resolution.mesh.auto_scale *= factor;
      resolution.mesh.named_scale *= factor;
      resolution.edges_per_wave /= factor;
    }
  } // namespace

  Planner::Planner(const int             dim,
                   const SchemeSettings &wishes,
                   const NamedSizes     &named_sizes,
                   const bool            is_study,
                   const unsigned int    level,
                   const Effort         &effort)
    : effort(effort)
    , base_degree(wishes.degree)
    , dim(dim)
    , wishes(wishes)
    , named_sizes(named_sizes)
    , level(level)
  {
    // A study is about the order, which a high degree hides under the
    // tolerance.
    Assert(effort.aim > 0, ExcMessage("The aim must be positive."));
    if (is_study)
      this->wishes.may_choose_degree = false;

    // One degree more pays on larger cells. On given ones it would only cost.
    if (chooses_degree_and_cells())
      base_degree = plain_degree(dim) + 1;
  }

  bool
  Planner::chooses_degree_and_cells() const
  {
    return wishes.may_choose_degree && !named_sizes.file && !named_sizes.size &&
           !named_sizes.cells_per_turn;
  }

  bool
  Planner::has_few_blocks() const
  {
    return is_star && !has_many_cells && effort.aim < Effort::usual_aim &&
           !is_unstable && chooses_degree_and_cells();
  }

  void
  Planner::expect_instability(const std::uint64_t n_cells)
  {
    is_unstable = true;
    if (!wishes.may_choose_degree)
      return;

    // Given cells stay, so they bound the degree that a laptop can afford.
    constexpr double most_nodes      = 1e5;
    const bool       has_given_cells = named_sizes.file || named_sizes.size;
    int              degree          = unstable_degree(dim);
    while (has_given_cells && degree > plain_degree(dim) &&
           n_cells * std::pow(degree, dim) > most_nodes)
      --degree;
    base_degree = degree;
  }

  void
  Planner::plan_mesh(Resolution &resolution, const double aim) const
  {
    // Each digit more takes a degree more, up to where the cost of a cell
    // outgrows that. On the same cells a degree gains over a digit, and the
    // sizes make up the difference.
    const double extra_digits = std::log10(Effort::usual_aim / aim);
    const int    base         = base_degree;

    const double digits_per_degree = has_few_blocks() ? 1 : 1.25;
    int          degree            = base;
    if (wishes.may_choose_degree)
      degree = std::clamp<int>(
        base + std::lround((has_few_blocks() ? 2 : 1) * extra_digits),
        std::min(base, plain_degree(dim)),
        std::max<int>(base,
                      has_few_blocks() ? max_degree : highest_degree(dim)));
    const double refinement = std::pow(
      10, (digits_per_degree * (degree - base) - extra_digits) / (degree + 1));
    resolution.scheme.degree = degree;

    // Cells grow with a degree that was chosen, which keeps the number of
    // nodes. Beside an unstable front they matter as much as its edges, and
    // grow less.
    const double scale_per_degree = is_unstable ? 0.3 : 0.55;
    const double most_growth      = is_unstable ? 0.4 : 0.5;
    Fineness    &mesh             = resolution.mesh;
    if (wishes.may_choose_degree)
      mesh.auto_scale +=
        scale_per_degree * std::max(base - plain_degree(dim), 0);
    mesh.growth = std::min(mesh.growth * mesh.auto_scale, most_growth);
    mesh.level  = level;

    // At a corner only smaller cells gain digits: about one in three halvings.
    constexpr double digits_per_depth = 3;
    mesh.corner_depth = std::max(1., 1 + extra_digits / digits_per_depth);

    if (is_unstable && !named_sizes.uniform)
      {
        resolution.edges_per_wave = edges_per_wave_at(dim, base);

        // Edges that had doubled would no longer hold the fastest ripple.
        constexpr double most_stretch = 1.6;
        resolution.most_stretch       = most_stretch;
      }

    // The cells of a file can only be halved, so all but a slight need rounds
    // up.
    constexpr double rounding = 0.4;
    if (named_sizes.file)
      mesh.level += std::max(0L, std::lround(rounding - std::log2(refinement)));
    else
      {
        mesh.auto_scale *= refinement;
        mesh.growth *= std::min(refinement, 1.);
        resolution.edges_per_wave /= refinement;
      }
  }

  void
  Planner::plan_rough_fingers(Resolution &resolution) const
  {
    // What each digit less allows. Most of the gain is from a lower degree,
    // from larger cells far from the front, and from fewer meshes.
    constexpr double edge_digits = 0.08, cell_digits = 0.08, growth = 0.07,
                     stretch = 0.3, quality = 0.14, remeshing_digits = 0.7;
    const double digits = std::log10(effort.aim / Effort::usual_aim);
    // A third degree less would err far more, and be no quicker.
    resolution.scheme.degree = base_degree - (digits < 1 ? 1 : 2);
    resolution.edges_per_wave =
      edges_per_wave_at(dim, resolution.scheme.degree) /
      std::pow(10, edge_digits * digits);
    resolution.mesh.auto_scale *= std::pow(10, cell_digits * digits);
    resolution.mesh.growth += growth * digits;
    resolution.most_stretch += stretch * digits;
    resolution.worn_quality -= quality * digits;
    resolution.remeshing_tolerance *= std::pow(10, remeshing_digits * digits);

    // On the same edges, a degree less would err up to thirty times as much.
    constexpr double relief_of_companion = 1.15;
    if (effort.role == Effort::Role::coarser)
      resolution.edges_per_wave *= relief_of_companion;
  }

  void
  Planner::plan_steps(Resolution &resolution) const
  {
    SchemeSettings &scheme = resolution.scheme;
    if (effort.aim != Effort::usual_aim &&
        (wishes.may_choose_tolerance || !keeps_given_tolerance))
      scheme.tolerance = std::max(wishes.may_choose_tolerance ?
                                    effort.aim :
                                    std::min(scheme.tolerance, effort.aim),
                                  least_tolerance);

    if (wishes.may_choose_scheme)
      scheme.rules = &automatic_scheme(
        has_ends || has_both_sides || has_field || changes_topology ||
        ((is_unstable || has_many_cells) && !wishes.step_size));
    const SchemeRules::Caution caution = scheme.rules->on_unstable_front();

    // After an event or in a first layer, its steps would grow too slowly.
    const bool has_unstable_order = is_unstable && dim == 2 && caution.order &&
                                    wishes.may_choose_order && !has_field &&
                                    !changes_topology && !wishes.step_size;
    // Meshes in 3D err by so much more anyway, and that order by so much less.
    constexpr double laxity_with_many_cells = 10, laxity = 3;
    if (wishes.may_choose_tolerance && has_many_cells)
      scheme.tolerance *= laxity_with_many_cells;
    else if (wishes.may_choose_tolerance && has_few_blocks())
      scheme.tolerance = std::min(laxity * scheme.tolerance, Effort::usual_aim);
    else if (wishes.may_choose_tolerance && has_unstable_order)
      scheme.tolerance *= laxity;
    const double strictness = scheme.tolerance / Effort::usual_aim;
    if (has_unstable_order)
      scheme.order = *caution.order;
    else if (wishes.may_choose_order)
      scheme.order = scheme.rules->best_order(
        scheme, strictness, scheme.degree != wishes.degree);

    // A remeshing errs by all that it may, where a step errs by much less than
    // its estimate. And it leaves short ripples, which may grow.
    const double share_for_remeshing = is_unstable ? 0.01 : 0.2;
    resolution.remeshing_tolerance   = scheme.tolerance * share_for_remeshing;
    resolution.event_tolerance       = scheme.tolerance;
    // The tolerance goes with the length of the boundary, and a drop that has
    // spread is far thinner than that.
    constexpr double care_at_contacts = 4;
    if (has_ends && !is_unstable && scheme.traits().has_time)
      scheme.tolerance =
        std::max(scheme.tolerance / care_at_contacts, least_tolerance);
    if (!is_unstable)
      return;

    resolution.growth_per_step =
      caution.growth_per_step * std::pow(strictness, 1 / usual_order);
    scheme.tolerance =
      std::max(scheme.tolerance / caution.tolerance_divisor, least_tolerance);
  }

  void
  Planner::coarsen(Resolution &resolution) const
  {
    // A lower degree is sure to give another mesh, which longer edges are not.
    // But the lowest degrees are too far apart, most of all on ripples.
    SchemeSettings &scheme = resolution.scheme;
    // Some four times the error, at degree 1 and above it.
    const double stretch = scheme.degree == 1 ? 2 : 1.5;
    if (scheme.degree > (is_unstable && !named_sizes.file ? 3 : 2))
      --scheme.degree;
    else if (!named_sizes.file)
      scale_edges(resolution, stretch);
    else if (scheme.degree == 2)
      {
        scheme.degree = 1;
        ++resolution.mesh.level;
      }
    else
      scheme.degree = 2;

    // Steps up to twice as long, at the same order: at another, the same
    // tolerance could give any error. Fixed steps have no such freedom.
    scale_tolerances(resolution, scheme.rules->loosening(scheme, is_unstable));
    scheme.longest_share *= 2;
    scheme.epsilon *= 2;
    if (scheme.step_size)
      scheme.rules->coarsen_fixed_steps(scheme);
  }

  void
  Planner::refine(Resolution &resolution) const
  {
    SchemeSettings &scheme = resolution.scheme;
    if (scheme.degree < max_degree && scheme.traits().controls_error)
      ++scheme.degree;
    else
      ++resolution.mesh.level;

    // About what a degree gains.
    constexpr double one_digit = 0.1;
    scale_tolerances(resolution, one_digit);
    scheme.longest_share /= 2;
    scheme.epsilon /= 2;
    if (scheme.step_size)
      scheme.step_size = std::min(*scheme.step_size, scheme.end_time) / 2;
  }

  Resolution
  Planner::resolution() const
  {
    Resolution resolution{wishes, {}};
    resolution.scheme.lag   = lag;
    resolution.longest_edge = longest_edge;
    resolution.sheds_cells  = has_both_sides || has_field || changes_topology;
    const bool has_rough_fingers = dim == 2 && is_unstable &&
                                   effort.aim > Effort::usual_aim &&
                                   chooses_degree_and_cells();
    plan_mesh(resolution, has_rough_fingers ? Effort::usual_aim : effort.aim);
    plan_steps(resolution);
    if (has_rough_fingers)
      plan_rough_fingers(resolution);
    if (effort.role == Effort::Role::coarser)
      coarsen(resolution);
    if (effort.role == Effort::Role::finer)
      refine(resolution);

    // A companion must not miss a pulse along with the fixed steps that it
    // checks.
    resolution.follows_data =
      wishes.traits().can_land &&
      (!wishes.step_size || effort.role != Effort::Role::main);
    resolution.mesh.degree = resolution.scheme.degree;

    resolution.scheme.changes_topology = changes_topology;
    if (changes_topology && dim == 2)
      {
        // A dozen edges to the radius of a cut, as TopologyWatch chooses that.
        constexpr double usual_scale = 1. / 8;
        resolution.mesh.floor_scale =
          usual_scale *
          std::cbrt(resolution.event_tolerance / Effort::usual_aim);
      }
    return resolution;
  }
} // namespace comoving
