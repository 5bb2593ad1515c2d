"""What a process starts with if a user's code spawns it, as for a `multiprocessing` pool."""

from stackbudget.experiment import user_code

if __name__ == "__mp_main__":
    user_code.resume()
