from app.reports.shared.page import Report


def describe(job):
    return Report("Toy plan", f"Spend {job.result.present_cost:g}", ["That is all."], {}, [])
