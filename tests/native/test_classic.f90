!> DCUHRE called as old programs call it: with no interface, and with a workspace of the least size.
module classic_integrands
    use, intrinsic :: iso_fortran_env, only: dp => real64
    implicit none(type, external)
    private
    public :: moments, integrate_moments, nested

    ! allow(external-procedure)
    external :: dcuhre

contains

    !> exp(sum(x)) times 1, x(1), x(1)**2 and so on.
    subroutine moments(ndim, x, numfun, f)
        integer, intent(in) :: ndim, numfun
        real(dp), intent(in) :: x(ndim)
        real(dp), intent(out) :: f(numfun)
        integer :: k

        f = [(exp(sum(x))*x(1)**k, k=0, numfun - 1)]
    end subroutine moments

    !> Its value, (e - 1)**2, is itself a call of DCUHRE.
    subroutine nested(ndim, x, numfun, f)
        integer, intent(in) :: ndim, numfun
        real(dp), intent(in) :: x(ndim)
        real(dp), intent(out) :: f(numfun)
        real(dp) :: result(2), abserr(2)
        integer :: ifail

        call integrate_moments(moments, 2, 1, 65, 0, result, abserr, ifail)
        f = result(1)
    end subroutine nested

    !> Runs on the unit cube with the least budget, and restarts to fill the workspace with cells.
    recursive subroutine integrate_moments(f, ndim, key, npoints, splits, result, abserr, ifail)
        procedure(moments) :: f
        integer, intent(in) :: ndim, key, npoints, splits
        real(dp), intent(out) :: result(2), abserr(2)
        integer, intent(out) :: ifail
        real(dp) :: a(ndim), b(ndim)
        real(dp), allocatable :: work(:)
        integer :: neval, nw, maxpts

        a = 0
        b = 1
        maxpts = (3 + 2*splits)*npoints
        nw = (2 + splits)*(2*ndim + 6) + 35
        allocate (work(nw))
        call dcuhre(ndim, 2, a, b, 0, 3*npoints, f, 0.0_dp, 1e-3_dp, key, nw, 0, result, abserr, &
                    neval, ifail, work)
        if (splits == 0) return
        call dcuhre(ndim, 2, a, b, maxpts, maxpts, f, 0.0_dp, 1e-3_dp, key, nw, 1, result, abserr, &
                    neval, ifail, work)
        if (neval /= maxpts) ifail = -1
    end subroutine integrate_moments
end module classic_integrands

program test_classic
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use checks, only: check, finish
    use classic_integrands, only: integrate_moments, moments, nested
    implicit none(type, external)
    integer, parameter :: keys(*) = [1, 2, 3, 3, 4, 4], ndims(*) = [2, 3, 2, 10, 2, 5], &
                          npoints(*) = [65, 127, 33, 2605, 21, 103]
    real(dp), parameter :: e = exp(1.0_dp)
    real(dp) :: result(2), abserr(2)
    integer :: i, ifail

    do i = 1, size(keys)
        call integrate_moments(moments, ndims(i), keys(i), npoints(i), 20, result, abserr, ifail)
        call check(ifail == 0, "the restart uses its budget and succeeds")
        call check(all(abs(result - (e - 1)**[ndims(i), ndims(i) - 1]) <= abserr), "covers")
    end do
    call integrate_moments(nested, 2, 1, 65, 0, result, abserr, ifail)
    call check(ifail == 0 .and. abs(result(1) - (e - 1)**2) < 1e-12_dp, "calls may nest")
    call finish()
end program test_classic
