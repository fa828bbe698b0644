! The point nearest to (1, 2) on the line x + y = 1 with y at most 3/4, through NLopt's Fortran API.
program constrained
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  include 'nlopt.f'
  external :: distance, off_line, above_limit
  integer(int64) :: opt = 0
  integer :: status
  real(real64) :: x(2) = 0, minimum

  call nlo_create(opt, NLOPT_LN_QNES, 2)
  call nlo_set_min_objective(status, opt, distance, 0)
  call nlo_add_equality_constraint(status, opt, off_line, 0, 1d-8)
  call nlo_add_inequality_constraint(status, opt, above_limit, 0, 1d-8)
  call nlo_set_xtol_rel(status, opt, 1d-8)
  call nlo_optimize(status, opt, x, minimum)
  call nlo_destroy(opt)

  if (status < 0) error stop 'the optimisation failed'
  print '(f6.4, 1x, f6.4)', x
end program constrained

subroutine distance(f, n, x)
  integer :: n
  double precision :: f, x(n)
  f = (x(1) - 1)**2 + (x(2) - 2)**2
end subroutine distance

subroutine off_line(f, n, x)
  integer :: n
  double precision :: f, x(n)
  f = x(1) + x(2) - 1
end subroutine off_line

subroutine above_limit(f, n, x)
  integer :: n
  double precision :: f, x(n)
  f = x(2) - 0.75d0
end subroutine above_limit
