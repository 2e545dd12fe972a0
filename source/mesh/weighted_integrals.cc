#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/weighted_integrals.h>

namespace comoving
{
  namespace
  {
    NodalVector
    with_ghosts(NodalVector field)
    {
      field.update_ghost_values();
      return field;
    }
  } // namespace

  template <int dim>
  WeightedIntegrals<dim>::WeightedIntegrals(const MovingMesh<dim> &mesh,
                                            const Weight<dim>     &weight)
    : mesh(mesh)
  {
    const NodalSpace<dim> &space = mesh.space();
    const std::size_t      n     = space.nodes_per_cell;
    values.resize(space.n_batches() * n);
    const auto at = [&](const unsigned int cell, const Point<dim> &point) {
      return weight.at(point, space.forest.phase_of(cell));
    };
    collectively(space.communicator, [&] {
      for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
        if (!weight.is_uniform)
          mesh.metric().evaluate(
            mesh.positions(), batch, at, &values[batch * n]);
        else
          {
            Lanes own = {};
            for (unsigned int lane = 0; lane < n_lanes; ++lane)
              own.lane[lane] =
                at(std::min(batch * n_lanes + lane, space.n_cells() - 1), {});
            std::fill_n(&values[batch * n], n, own);
          }
    });
  }

  template <int dim>
  std::vector<Lanes>
  WeightedIntegrals<dim>::times(const std::vector<Lanes> &factors) const
  {
    std::vector<Lanes> products;
    products.reserve(factors.size());
    const std::size_t n = values.empty() ? 0 : factors.size() / values.size();
    for (const Lanes &value : values)
      for (std::size_t i = 0; i < n; ++i)
        products.push_back(value * factors[products.size()]);
    return products;
  }

  template <int dim>
  NodalVector
  WeightedIntegrals<dim>::integrate(
    const std::function<void(unsigned int, Lanes *)> &fill) const
  {
    const std::size_t n = mesh.space().nodes_per_cell;
    return mesh.metric().integrate_batches(
      [&](const unsigned int batch, Lanes *own) {
        fill(batch, own);
        for (std::size_t q = 0; q < n; ++q)
          own[q] = own[q] * values[batch * n + q];
      });
  }

  template <int dim>
  NodalVector
  WeightedIntegrals<dim>::weights() const
  {
    return integrate([&](unsigned int, Lanes *own) {
      std::fill_n(
        own, mesh.space().nodes_per_cell, Lanes{1 + Lanes::Register{}});
    });
  }

  template <int dim>
  NodalVector
  WeightedIntegrals<dim>::load_of(const NodalVector &u) const
  {
    const NodalVector field = with_ghosts(u);
    return integrate([&](const unsigned int batch, Lanes *own) {
      mesh.metric().interpolate(field.begin(), 1, batch, own);
    });
  }

  template <int dim>
  NodalVector
  WeightedIntegrals<dim>::transport_load(const NodalVector &w,
                                         const NodalVector &u) const
  {
    const NodalVector  velocity = with_ghosts(w), field = with_ghosts(u);
    const std::size_t  n = mesh.space().nodes_per_cell;
    std::vector<Lanes> gradient(dim * n), component(n);
    return integrate([&](const unsigned int batch, Lanes *own) {
      mesh.metric().differentiate(
        mesh.positions(), field, batch, gradient.data());
      std::fill_n(own, n, Lanes{});
      for (int d = 0; d < dim; ++d)
        {
          mesh.metric().interpolate(
            velocity.begin() + d, dim, batch, component.data());
          for (std::size_t q = 0; q < n; ++q)
            own[q] += component[q] * gradient[d * n + q];
        }
    });
  }

  template <int dim>
  NodalVector
  WeightedIntegrals<dim>::gradient_load(const NodalVector &u) const
  {
    const NodalSpace<dim> &space = mesh.space();
    const NodalVector      field = with_ghosts(u);
    const std::size_t      n     = space.nodes_per_cell;
    std::vector<Lanes>     gradients(dim * values.size());
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      mesh.metric().differentiate(
        mesh.positions(), field, batch, &gradients[batch * n * dim]);

    NodalVector result = space.make_vector(dim);
    for (int d = 0; d < dim; ++d)
      {
        const NodalVector component =
          integrate([&](const unsigned int batch, Lanes *own) {
            std::copy_n(&gradients[(batch * dim + d) * n], n, own);
          });
        for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
          result.local_element(dim * node + d) = component.local_element(node);
      }
    return result;
  }

  template class WeightedIntegrals<2>;
  template class WeightedIntegrals<3>;
} // namespace comoving
