#include <comoving/models/interface.h>

#include <deal.II/base/parameter_handler.h>

#include <numeric>

using namespace comoving;

/** V = mobility (mean curvature over the boundary - curvature). */
template <int dim>
class AreaPreserving : public models::Interface<dim>
{
public:
  static void
  declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Area-preserving flow");
    prm.declare_entry(
      "Mobility", "1", Patterns::Double(0), "The speed per unit of curvature.");
    prm.leave_subsection();
  }

  AreaPreserving(const Section &model, const models::Context<dim> &context)
    : models::Interface<dim>(context)
    , mobility(model.subsection("Area-preserving flow").number("Mobility"))
  {}

  models::Motion
  motion(const double /*time*/, const double /*speed_tolerance*/) override
  {
    // Every rank holds the whole boundary, so sums over it need no MPI.
    const Boundary<dim>      &boundary  = this->mesh.moving_boundary();
    const std::vector<double> curvature = boundary.curvature_load();
    const double              mean =
      std::accumulate(curvature.begin(), curvature.end(), 0.) /
      boundary.measure();

    models::Motion result;
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      result.load.push_back(mobility *
                            (mean * boundary.weights()[i] - curvature[i]));
    result.cancelling_speed = mobility * std::abs(mean);
    return result;
  }

  /** Makes the curvature term implicit, so that the mesh does not limit the
   * step. */
  double
  curvature_coefficient() const override
  {
    return mobility;
  }

  /** The boundary's integrals and curvatures are all that it uses. */
  bool
  supports_axisymmetry() const override
  {
    return true;
  }

private:
  double mobility;
};

COMOVING_REGISTER_MODEL(AreaPreserving,
                        "area-preserving flow",
                        "Curvature flow that keeps the area or volume.");
