#pragma once

#include <comoving/geometry/boundary/wall_data.h>
#include <comoving/input/section.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/models/data_loads.h>
#include <comoving/solvers/state_problem.h>

namespace comoving::models
{
  /**
   * The entries `Fixed boundary condition`, `Fixed boundary value` and
   * `Dirichlet where` of a model, on a mesh. The axis takes no data.
   */
  template <int dim>
  class FixedBoundaryData
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    /** See WallData::condition. */
    static WallFunction<dim>
    condition_of(const Section &section);

    FixedBoundaryData(const Section         &section,
                      const MovingMesh<dim> &mesh,
                      SolverControls        &controls);

    /** Adds q to the @p data. Collective. */
    void
    add_to(typename StateProblem<dim>::Data &data, double time);

    /**
     * Throws a Failure if the moving boundary ends on a Dirichlet face, unless
     * u there is a given @p moving_value that q agrees with. Call add_to()
     * first.
     */
    void
    check_contacts(double time, const Expression *moving_value);

    bool
    has_dirichlet_faces() const
    {
      return !dirichlet.faces.empty();
    }

    /** For each face. */
    std::vector<bool> is_dirichlet;

    /** q, unless no face takes it. */
    std::optional<Expression> value;

  private:
    /** The faces with one kind of condition. */
    struct Part
    {
      std::vector<unsigned int> faces;

      /** q at all nodes of the fixed boundary if it is a value, and its load if
       * it is a flux. */
      std::vector<double> data;
    };

    void
    evaluate(Part &part, double time) const;

    /** A place that holds u = q, and that the contact node @p k has reached or
     * passed since the last call. */
    std::optional<Point<dim>>
    patch_on_way(unsigned int                                k,
                 const typename WallNodes<dim>::ContactEdge &edge,
                 const Tensor<1, dim>                       &outward);

    const Section          section;
    const MovingMesh<dim> &mesh;
    const DataLoads<dim>   loads;
    WallFunction<dim>      condition;
    Part                   dirichlet, neumann;

    std::map<unsigned int, Point<dim>> last_places;
  };
} // namespace comoving::models
