#pragma once

#include <comoving/base/registry.h>
#include <comoving/input/section.h>
#include <comoving/mesh/moving_mesh.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace comoving
{
  struct SolverControls;

  /** The laws for the normal velocity V of the moving boundary. */
  namespace models
  {
    /** What a model notes for its successors on later meshes. It is the same on
     * all ranks, and checkpoints keep it. */
    using Memory = std::map<std::string, std::string>;

    /** What a model works on. It gets a new one, and is built anew, with each
     * new mesh. */
    template <int dim>
    struct Context
    {
      const MovingMesh<dim> &mesh;
      SolverControls        &solver_controls;

      /** Null outside a run. */
      Memory *memory = nullptr;
    };

    /**
     * A short ripple of wave number k grows at the rate @f$Uk - \sigma k^3@f$.
     * Steps and edges follow the fastest one, whether or not it is there yet.
     */
    struct Ripples
    {
      /** U at the nodes; empty if the model has no such instability. */
      std::vector<double> drive{};

      /** @f$\sigma@f$. */
      double tension = 0;

      /** If it varies, its values at the nodes instead. */
      std::vector<double> tensions{};
    };

    /** A given flow whose normal component is a part of V. */
    template <int dim>
    struct Flow
    {
      /** At the nodes. */
      std::vector<Tensor<1, dim>> velocity;

      /** Its part of Motion::load. */
      std::vector<double> load;
    };

    /** How a scheme has brought the boundary to where it stands. */
    struct Prediction
    {
      /** The load of the normal speed that it has assumed. */
      std::vector<double> load;

      /** Another speed would have shifted the boundary by the difference times
       * this. */
      double tau;

      /** A positive speed, to be added to c where the model needs one. */
      double damping;

      double speed_tolerance;

      /** One that only keeps the implicit term regular, also in the tiny step
       * that leads from rest into a pulse. */
      static double
      damping_for(const double speed, const double diameter, const double tau)
      {
        constexpr double share = 1e-2, least_length = 1e-9;
        return std::max(share * speed, least_length * diameter / tau);
      }
    };

    /**
     * The past of a model's field u, on the mesh as it stands. At a fixed
     * place,
     * @f$\partial_t u = (u - \hat u) / \tau - w \cdot \nabla u^*@f$. All have
     * their ghost values.
     */
    struct CarriedField
    {
      /** @f$\hat u@f$ and @f$u^*@f$, on MovingMesh::dof_handler(). */
      NodalVector base, predicted;

      /** w, on MovingMesh::vector_dof_handler(). */
      NodalVector velocity;

      double tau;

      /**
       * Boundary values should take this share from Interface::first_field. It
       * fades from 1 to 0 in the first instants, so that steps can follow the
       * change.
       */
      double lag = 0;
    };

    /** What forms at the moving boundary if the initial field disagrees with
     * it. */
    struct InitialLayer
    {
      /** The least there. */
      double diffusivity;

      /** The mean size of the capacity times the disagreement. */
      double strength;

      /** What is left of that where two sides cancel, over 1 plus the weaker
       * one's. */
      double imbalance;
    };

    /** The normal velocity on the mesh as it stands. */
    struct Motion
    {
      /** @f$\ell_i = \int_\Gamma V \varphi_i@f$. A positive V enlarges the
       * domain. */
      std::vector<double> load;

      /**
       * If a ripple of wave number k decays at a rate up to c k, this is c.
       * The schemes damp such ripples so that they do not limit the step.
       */
      double stiff_speed = 0;

      /** The size of the terms of V that cancel on a boundary at rest. */
      double cancelling_speed = 0;

      /** The largest part of V that is given, and does not respond to ripples.
       */
      double drift_speed = 0;

      /** The field u, if the model has one. */
      std::optional<NodalVector> state;

      Ripples ripples{};

      /**
       * A corner that opens at a given speed ought to become an arc, but stays
       * where its sides meet. This is how fast it runs ahead of that arc.
       */
      double corner_excess = 0;
    };

    /** The velocity as the scheme `classic` takes it. */
    template <int dim>
    struct ClassicMotion
    {
      /** @f$\int_\Gamma V \nu \varphi_i@f$. */
      std::vector<Tensor<1, dim>> load;

      /** The @f$L^2@f$ norm of V. */
      double residual = 0;

      std::optional<NodalVector> state;

      Ripples ripples{};
    };

    /**
     * V follows from the shape, the time, and the field that the model may have
     * the run carry. The schemes ask for it on trial shapes and at times in any
     * order. All functions but capacity() are collective.
     *
     * Only motion() must be written. A plugin also has a constructor from the
     * Section `Model` and a Context, and a static `declare_parameters()`,
     * which is called inside that subsection.
     */
    template <int dim>
    class Interface
    {
    public:
      explicit Interface(const Context<dim> &context);
      virtual ~Interface() = default;

      /** An error of @p speed_tolerance in V, from a linear solver, is
       * harmless. */
      virtual Motion
      motion(double time, double speed_tolerance) = 0;

      /** The @f$\beta@f$ of a term @f$-\beta\kappa@f$ in V, which is then
       * treated implicitly. */
      virtual double
      curvature_coefficient() const;

      /** The origin of a parameter that depends on t, or nothing if none does.
       */
      virtual std::string
      time_dependent_parameter() const;

      /** Whether a bulge is pulled back at the rate @f$c\kappa@f$; it speeds up
       * `steady`. */
      virtual bool
      is_damped_by_curvature() const;

      /** Whether parts have given volumes, which `steady` must then keep. */
      virtual bool
      has_fixed_volumes() const;

      /** Whether steps must take implicit_load() in place of the load of
       * motion(). */
      virtual bool
      is_implicit() const;

      /** The load of a linearly implicit step of size @p tau, with the scheme's
       * speed @p c. */
      virtual std::vector<double>
      implicit_load(double time, double tau, double c, double speed_tolerance);

      /**
       * The motion at the end of an implicit step: that of the boundary shifted
       * as @p prediction says, with the stiff terms linearised. By default it
       * is empty, and `multistep` makes do with Motion::stiff_speed and
       * curvature_coefficient().
       */
      virtual std::optional<Motion>
      corrected_motion(double time, const Prediction &prediction);

      /** A flow that the nodes should follow, so that it carries the mesh with
       * the shape. By default there is none. */
      virtual std::optional<Flow<dim>>
      carrying_flow(double time) const;

      /** By default, the load of motion() along the nodal normals. */
      virtual ClassicMotion<dim>
      classic_motion(double time);

      /**
       * The longest step from @p time, up to @p step_size, in which the data
       * hide no pulse or jump from a scheme that samples them. It is positive.
       * By default, @p step_size.
       */
      virtual double
      longest_step(double time, double step_size) const;

      /**
       * Whether it is right for a body of revolution; by default it is not. The
       * mesh's boundaries then have the integrals and curvatures of that body,
       * and all loads are over its surface.
       */
      virtual bool
      supports_axisymmetry() const;

      /** Whether it is right for a mesh with two phases; by default it is not.
       */
      virtual bool
      supports_both_sides() const;

      /**
       * Whether it has a field with a time derivative; by default not. Then
       * motion() takes the implicit step that `carried` describes, and gives
       * the new field as Motion::state. The run carries it through steps,
       * meshes and checkpoints.
       */
      virtual bool
      carries_field() const;

      /** That field at t = 0; by default zero. */
      virtual NodalVector
      initial_field();

      /** The first mesh and CarriedField::lag follow it. By default there is
       * none. */
      virtual std::optional<InitialLayer>
      initial_layer();

      /**
       * C, by default 1. A remeshing keeps @f$\int C u@f$ in each phase, and
       * the steps count its error like one in the volume of the domain.
       */
      virtual double
      capacity(const Point<dim> &place, double time, unsigned int phase) const;

      /** The scheme sets it before it asks for a motion. */
      std::shared_ptr<const CarriedField> carried;

      /** The initial_field(), which the nodes have carried along. Null once the
       * lag has faded. */
      std::shared_ptr<const NodalVector> first_field;

    protected:
      const MovingMesh<dim> &mesh;
    };

    template <int dim>
    using ModelRegistry =
      Registry<Interface<dim>, const Section &, const Context<dim> &>;

    /** Declares the subsection `Model`, with the parameters of all plugins. */
    template <int dim>
    void
    declare_parameters(ParameterHandler &prm);

    /** The model that the subsection `Model` of @p root names. */
    template <int dim>
    std::unique_ptr<Interface<dim>>
    create(const Section &root, const Context<dim> &context);
  } // namespace models
} // namespace comoving

/** Makes the class template `Model<dim>` a choice of `Model/Name`. */
#define COMOVING_REGISTER_MODEL(Model, name, description)                      \
  COMOVING_REGISTER(::comoving::models::ModelRegistry, Model, name, description)
