!> Checks that report a failure and go on. End the program with `call finish()`.
module checks
    implicit none(type, external)
    private
    public :: check, finish

    integer :: made = 0, failed = 0

contains

    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(len=*), intent(in) :: what

        made = made + 1
        if (condition) return
        failed = failed + 1
        print "(2a)", "failed: ", what
    end subroutine check

    subroutine finish()
        print "(i0, a, i0, a)", made, " checks, ", failed, " failed"
        if (failed > 0 .or. made == 0) error stop 1
    end subroutine finish
end module checks
