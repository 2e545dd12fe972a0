#pragma once

#include <comoving/geometry/fineness.h>
#include <comoving/schemes/settings.h>

#include <cstdint>
#include <limits>

namespace comoving
{
  /** How hard a run is to try. */
  struct Effort
  {
    enum class Role
    {
      /** The run that the parameters ask for. */
      main,
      /** Its companions, with several times more or less of every error. */
      coarser,
      finer
    };

    /** What the defaults reach on a smooth, stable front. */
    static constexpr double usual_aim = 1e-5;

    /** Round-off leaves no more digits than the first. Beyond the second, the
     * mesher's own limits decide and little is saved. */
    static constexpr double least_aim = 1e-13, loosest_aim = 1e-3;

    /** The error to aim at, over the size of the moving boundary. */
    double aim  = usual_aim;
    Role   role = Role::main;
  };

  /** All the numerical choices of a run. */
  struct Resolution
  {
    SchemeSettings scheme;
    Fineness       mesh;

    /** Whether steps end at the jumps and pulses of the data. */
    bool follows_data = false;

    /** How far a remeshing may move the boundary, over its size. */
    double remeshing_tolerance = 0;

    /** What the size and the earliness of a change of topology go with. */
    double event_tolerance = 0;

    /** How many times too long an edge may grow before a remeshing. */
    double most_stretch = 2;

    /** The share of its first quality at which a mesh is worn. Later, the steps
     * suffer. Earlier, the errors of remeshing add up. */
    double worn_quality = 0.4;

    /** Whether the small cells of a bend that has opened call for a new mesh
     * too. */
    bool sheds_cells = false;

    /** For each length of the ripple that grows fastest; zero for no limit. */
    double edges_per_wave = 0;

    /** On the moving boundary. */
    double longest_edge = std::numeric_limits<double>::infinity();

    /** The most that the fastest growth rate times the step size may be. */
    double growth_per_step = std::numeric_limits<double>::infinity();
  };

  /** Makes the choices that the parameters leave open. */
  class Planner
  {
  public:
    Planner(int                   dim,
            const SchemeSettings &wishes,
            const NamedSizes     &named_sizes,
            bool                  is_study,
            unsigned int          level,
            const Effort         &effort);

    /** From now on plans for an unstable front. @p n_cells are those of the
     * present mesh. */
    void
    expect_instability(std::uint64_t n_cells);

    Resolution
    resolution() const;

    /** @name What a checkpoint keeps. */
    ///@{
    Effort effort;
    bool   is_unstable = false;

    /** Whether the first mesh is dear enough to call for one solve a step. */
    bool has_many_cells = false;

    /** The degree at the usual aim, which the sizes of the mesh go with. */
    unsigned int base_degree;
    ///@}

    /** Whether the front ends on a wall or on the axis. */
    bool has_ends = false;

    /** Whether a `Tolerance` that the user gave stays, even at a lower aim. */
    bool keeps_given_tolerance = false;

    /** See Geometry::starts_as_star(). */
    bool is_star = false;

    bool has_both_sides   = false;
    bool changes_topology = false;

    /** Whether the model carries one. */
    bool has_field = false;

    /** What its initial value has called for; see first_layer.h. */
    Lag    lag;
    double longest_edge = std::numeric_limits<double>::infinity();

  private:
    bool
    chooses_degree_and_cells() const;

    /** Whether more digits than usual are asked of a 3D star, whose few blocks
     * gain most from a far higher degree. */
    bool
    has_few_blocks() const;

    void
    plan_mesh(Resolution &resolution, double aim) const;

    /** Coarsens the usual mesh of a 2D unstable front that needs fewer digits
     * than usual. */
    void
    plan_rough_fingers(Resolution &resolution) const;

    void
    plan_steps(Resolution &resolution) const;

    void
    coarsen(Resolution &resolution) const;

    void
    refine(Resolution &resolution) const;

    int            dim;
    SchemeSettings wishes;
    NamedSizes     named_sizes;
    unsigned int   level;
  };
} // namespace comoving
