! The heat equation u_t = u_xx on [0, 1], with u = 0 at both ends.
module rod
  use frkc
  implicit none
contains
  integer(c_int) function heat(t, n, u, du, user) bind(c)
    real(c_double), value :: t
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: u(n)
    real(c_double), intent(out) :: du(n)
    type(c_ptr), value :: user
    du = (n + 1)**2 * (eoshift(u, -1) - 2 * u + eoshift(u, 1))
    heat = FRKC_OK
  end function
end module

program main
  use rod
  implicit none
  real(c_double), parameter :: pi = acos(-1d0)
  real(c_double) :: u(199)
  type(frkc_solver) :: solver
  integer :: i, status

  u = [(sin(pi * i / 200), i = 1, 199)]
  solver = frkc_create(heat)
  status = frkc_set(solver, FRKC_RTOL, 1d-8)
  status = frkc_solve(solver, u, 0d0, 0.1d0)
  if (status /= FRKC_OK) error stop frkc_message(solver)
  print *, 'u(0.5) =', u(100), 'by ', frkc_method(solver)
  call frkc_destroy(solver)

  if (.not. abs(u(100) - exp(-0.1d0 * pi**2)) < 2d-5) error stop 1
end program
