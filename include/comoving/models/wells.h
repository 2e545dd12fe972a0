#pragma once

#include <comoving/input/section.h>
#include <comoving/models/interface.h>
#include <comoving/models/step_limit.h>
#include <comoving/solvers/implicit_term.h>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving::models
{
  /** The entry `Point sources`, and the bubbles that they may feed, on a mesh.
   */
  template <int dim>
  class Wells
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    Wells(const Section      &section,
          const Context<dim> &context,
          bool                seals_bubbles);

    /**
     * Adds the sources in the domain to a @p load, and gives the bubbles of
     * fixed volume with what feeds them. Collective, and throws a Failure if a
     * source is in neither.
     */
    std::vector<SealedPart>
    add_to(NodalVector &load, double time);

    bool
    has_sealed_bubbles() const
    {
      return !sealed.empty();
    }

    /** Whether such bubbles are all of the moving boundary. */
    bool is_all_sealed = false;

    std::vector<Expression> rates;

  private:
    /** The sealed bubble around a point outside the domain. */
    std::optional<std::size_t>
    bubble_around(const Point<dim> &point) const;

    const Section           section;
    const MovingMesh<dim>  &mesh;
    std::vector<Point<dim>> places;
    std::vector<SealedPart> sealed;
    std::vector<Point<dim>> centroids;

    /** The run's, or else its own. It has where each source was at first. */
    Memory                   own_memory;
    Memory                  &memory;
    std::vector<std::string> keys;

    /** The bubbles of the sources outside the domain. */
    std::map<std::size_t, std::size_t> fed_bubbles;
  };
} // namespace comoving::models
