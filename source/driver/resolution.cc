#include <comoving/driver/resolution.h>
#include <comoving/geometry/lagrange_basis.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    double
    knob(const char *n, double d)
    {
      const char *v = getenv(n);
      return v ? atof(v) : d;
    }
    using SchemeName = SchemeSettings::Name;

    /** The degree that `auto` sizes and the usual grading were made for. */
    unsigned int
    plain_degree(const int dim)
    {
      return dim == 2 ? 3 : 2;
    }

    /** Below this, round-off and not the tolerance decides the steps. */
    constexpr double least_tolerance = 1e-13;

    /** Takes every error of the steps and the remeshings by about @p factor. */
    void
    scale_tolerances(Resolution &resolution, const double factor)
    {
      for (double *tolerance :
           {&resolution.scheme.tolerance, &resolution.remeshing_tolerance})
        *tolerance =
          std::clamp(factor * *tolerance, least_tolerance / 100, 0.1);
      resolution.growth_per_step *= std::pow(factor, 0.25);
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
    // A higher degree pays on larger cells. On given ones it would only cost.
    if (wishes.may_choose_degree && !is_study && !named_sizes.file &&
        !named_sizes.size && !named_sizes.cells_per_turn)
      base_degree = knob("DEG", dim == 2 ? 5 : 3);
    if (is_study)
      this->wishes.may_choose_degree = false;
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
    base_degree                      = knob("UDEG", dim == 2 ? 7 : 4);
    while (has_given_cells && base_degree > plain_degree(dim) &&
           n_cells * std::pow(base_degree, dim) > most_nodes)
      --base_degree;
  }

  double
  Planner::extra_digits() const
  {
    return std::log10(Effort::usual_aim / effort.aim);
  }

  void
  Planner::plan_mesh(Resolution &resolution) const
  {
    // On the same cells, each degree gains nearly a digit. Beyond 6, the cost
    // of a 3D cell outgrows that.
    constexpr double digits_per_degree = 0.9;
    int              extra_degrees     = 0;
    double           scale             = 1;
    if (wishes.may_choose_degree)
      {
        const int base = base_degree;
        extra_degrees =
          std::clamp<int>(base +
                            std::lround(extra_digits() / digits_per_degree),
                          std::min<int>(base, plain_degree(dim)),
                          std::max<int>(base, dim == 2 ? max_degree : 6)) -
          base;
        scale = knob("SCALE", double(base) / plain_degree(dim));
        if (base < int(plain_degree(dim)))
          scale = 1;
      }
    const unsigned int degree     = base_degree + extra_degrees;
    const double       refinement = std::pow(
      10, (digits_per_degree * extra_degrees - extra_digits()) / (degree + 1));

    Fineness &mesh           = resolution.mesh;
    resolution.scheme.degree = degree;
    mesh.level               = level;
    mesh.auto_scale          = scale;
    mesh.growth = knob("GRADE", std::min(mesh.growth * std::sqrt(scale), 0.4));
    mesh.corner_depth = std::max(1., 1 + extra_digits() / 3);
    if (is_unstable && !named_sizes.uniform)
      {
        // Low degrees need more nodes to a wave, not only more edges.
        resolution.edges_per_wave =
          (dim == 2 ? knob("EPW", 4) : knob("EPW", 1.25)) *
          std::pow(7. / base_degree, 1.6);
        resolution.most_stretch = knob("WORN", 1.6);
      }

    if (named_sizes.file)
      mesh.level += std::max(0., std::ceil(-std::log2(refinement) - 0.1));
    else
      {
        mesh.auto_scale *= refinement;
        mesh.growth *= std::min(refinement, 1.);
        resolution.edges_per_wave /= refinement;
      }
  }

  void
  Planner::plan_steps(Resolution &resolution) const
  {
    SchemeSettings &scheme = resolution.scheme;
    if (effort.aim != Effort::usual_aim)
      scheme.tolerance = std::max(wishes.may_choose_tolerance ?
                                    effort.aim :
                                    std::min(scheme.tolerance, effort.aim),
                                  least_tolerance);
    if (is_unstable && wishes.may_choose_scheme)
      scheme.name = SchemeName::multistep;

    // A step of order K costs K (K + 1) / 2 solves, so the order should be
    // about the number of digits, however high the degree.
    if (wishes.may_choose_order && scheme.name == SchemeName::multistep)
      scheme.order = usual_multistep_order;
    else if (wishes.may_choose_order && wishes.may_choose_degree &&
             scheme.degree != wishes.degree)
      scheme.order = knob(
        "ORDER",
        std::clamp<long>(std::lround(4 + 0.6 * std::log10(Effort::usual_aim /
                                                          scheme.tolerance)),
                         scheme.step_size ? 4 : 3,
                         max_order));

    resolution.remeshing_tolerance = scheme.tolerance;
    if (!is_unstable)
      return;

    // What a remeshing leaves are short ripples, which grow most.
    resolution.remeshing_tolerance *= knob("RTOL", 1e-2);
    resolution.growth_per_step =
      knob("RATE", scheme.name == SchemeName::multistep ? 0.1 : 0.3) *
      std::pow(scheme.tolerance / Effort::usual_aim, 0.25);
  }

  void
  Planner::coarsen(Resolution &resolution) const
  {
    // A lower degree is sure to give another mesh, which longer edges are not.
    // But linear cells are in a class of their own.
    SchemeSettings &scheme = resolution.scheme;
    if (scheme.degree > 2)
      --scheme.degree;
    else if (!named_sizes.file)
      scale_edges(resolution, scheme.degree == 1 ? 2 : 1.6);
    else if (scheme.degree == 2)
      {
        scheme.degree = 1;
        ++resolution.mesh.level;
      }
    else
      scheme.degree = 2;

    // A lower order errs differently even on steps that something else limits.
    scale_tolerances(resolution, knob("CTOL", 4));
    scheme.epsilon *= 2;
    if (scheme.name == SchemeName::extrapolated && scheme.order > 3)
      --scheme.order;
    else if (scheme.step_size)
      *scheme.step_size *= scheme.order > 2 ? 1.6 : 2;
  }

  void
  Planner::refine(Resolution &resolution) const
  {
    SchemeSettings &scheme = resolution.scheme;
    if (scheme.degree < max_degree && scheme.name != SchemeName::classic)
      ++scheme.degree;
    else
      ++resolution.mesh.level;

    scale_tolerances(resolution, 0.1);
    scheme.epsilon /= 2;
    if (scheme.step_size)
      *scheme.step_size /= 2;
  }

  Resolution
  Planner::resolution() const
  {
    Resolution resolution{wishes, {}};
    plan_mesh(resolution);
    plan_steps(resolution);
    if (effort.role == Effort::Role::coarser)
      coarsen(resolution);
    if (effort.role == Effort::Role::finer)
      refine(resolution);
    resolution.mesh.degree = resolution.scheme.degree;
    return resolution;
  }
} // namespace comoving
